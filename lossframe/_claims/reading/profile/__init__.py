"""Reads a limit profile: the premium of a book, by the size of its risks."""
