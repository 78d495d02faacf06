"""The public classes and functions: the one floor that may call all the others."""
