"""From claims to ranked fits and the recommended distribution. `comparison` runs the others."""
