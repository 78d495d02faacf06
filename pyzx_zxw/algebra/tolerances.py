"""The one table of tolerances. They apply to floats only: exact numbers are compared exactly.

`docs/precision.md` explains each, and a test stands on either side of it.
"""

# Two floats in a label are the same if they differ by less than this share of their size. Rules match by it.
ROUNDING = 1e-12
# Two scalars, or two tensors, are equal if they differ by less than this share of their size.
EQUAL = 1e-10
# An evaluation warns unless its error is below this share of its largest entry.
ACCURACY = 1e-9
