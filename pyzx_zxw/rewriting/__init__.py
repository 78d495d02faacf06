"""What rules are made of: finding a left side, replacing it, and doing so until nothing matches."""
