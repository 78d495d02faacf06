"""All that `check(axioms_only=True)` trusts. Start with `notation.py`, and end with `checker.py`."""
