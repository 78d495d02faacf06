"""The core of stabiliser algebra: a diagram as a sum of ω^{quadratic form}, and summing variables out."""
