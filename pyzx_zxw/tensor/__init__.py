"""Evaluation: a diagram becomes a network of small factors, which is planned and then contracted."""
