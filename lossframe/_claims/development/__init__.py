"""The step from claims as they stand to ultimate claims. docs/development.md gives the method."""
