"""Circuit files, and the circuits of other packages."""
