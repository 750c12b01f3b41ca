"""What the claims say with no model: their staircase, their tail and their frequencies."""
