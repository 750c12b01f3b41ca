"""The distribution to book, and the doubt about it. docs/methods.md gives the method."""
