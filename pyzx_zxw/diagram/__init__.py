"""Vertex types, wiring, composition, and what PyZX sees of a diagram."""
