"""Phase gadgets, as `evolution` draws them for a string P of X and Z.

A leaf of phases f meets a hub through a Hadamard, and at its level m the hub applies P^m. Summed over both,
that is d · f(P), which is unitary.
"""

import math
from fractions import Fraction

from ..algebra import labels
from ..algebra.labels import Label, PhasePolynomial


def makes_powers(hub: Label, twist: int, dim: int) -> bool:
    """Whether hub(m) · P_m is the m-th power of an operator of order d, if P_m P_n = ω^{twist·mn} P_{m+n}."""
    if hub.is_plain:
        return twist % dim == 0
    if not isinstance(hub, PhasePolynomial):
        return False
    first, second = hub.differences[0], Fraction(2 * twist, dim)
    is_periodic = (first * dim + second * math.comb(dim, 2)) % 2 == 0
    return is_periodic and hub == labels.polynomial(dim, [first, second])
