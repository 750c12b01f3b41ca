"""The small tables that go beside a file of claims: its volumes, and an inflation index."""
