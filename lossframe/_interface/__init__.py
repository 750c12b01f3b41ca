"""What users call: the Python functions, the shell, and the tools of plugin authors."""
