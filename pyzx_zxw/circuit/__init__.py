"""Gates, and circuits as diagrams."""
