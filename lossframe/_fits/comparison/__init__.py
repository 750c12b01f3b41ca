"""A whole run, stage by stage, and its findings in words."""
