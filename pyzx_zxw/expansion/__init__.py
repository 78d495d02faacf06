"""Opening the steps of a derivation into axioms, and having the kernel check the result."""
