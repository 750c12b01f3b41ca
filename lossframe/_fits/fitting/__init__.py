"""Maximum likelihood: the sample, the search, and what can be said of where it ends."""
