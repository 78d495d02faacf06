"""Circuits run as experiments: channels, distributions, samples and stabilisers."""
