"""The one table of tolerances. They apply to floats only: exact numbers are compared exactly.

`docs/equality.md` explains each, and a test stands on either side of it.
"""

# A float this near to an exact value is replaced by it, which changes a tensor no more than rounding does.
LAST_BITS = 1e-14
# Two floats in a label are the same if they differ by less than this share of their size. Rules match by it.
ROUNDING = 1e-12
# Two scalars, or two tensors, are equal if they differ by less than this share of their size.
EQUAL = 1e-10
# An evaluation warns unless its error is below this share of its largest entry.
ACCURACY = 1e-9
# How far numbers that a user has typed in may be from what they should be, such as unitary.
TYPED = 1e-8
