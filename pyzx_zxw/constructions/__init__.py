"""Sums, Hamiltonians, derivatives and averages, each as one diagram."""
