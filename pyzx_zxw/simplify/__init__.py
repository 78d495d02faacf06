"""Strategies: lists of rules, run until none matches."""
