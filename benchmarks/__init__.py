"""Speed as a ratio to a peer in the same run, and the calibration of tests and intervals."""
