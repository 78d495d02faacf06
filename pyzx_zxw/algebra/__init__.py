"""Exact numbers, labels, scalars and arithmetic mod d."""
