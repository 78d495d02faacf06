"""Files, and circuits to and from other tools."""
