"""Derivations: their steps, recording them and checking them."""
