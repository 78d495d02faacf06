"""Diagrams with variables as functions: planned once, run at many points, and differentiated."""
