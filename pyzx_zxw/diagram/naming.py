"""A green spider's phases as a product of the gates Z, S and T."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from ..algebra import labels
from ..algebra.labels import Label, PhasePolynomial
from ..algebra.modular import is_prime
from ..algebra.stabilisers import stabiliser_parts

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def raised(power: int) -> str:
    return "" if power == 1 else str(power).translate(_RAISED)


def gate_phases(dim: int, z: int, s: int, t: int) -> PhasePolynomial:
    """The label of Z^z · S^s · T^t. There is a T only at prime d."""
    clifford = labels.stabiliser(dim, z, s)
    size = Fraction(1, 4) if dim == 2 else Fraction(2, 9 if dim == 3 else dim)
    return labels.from_function(dim, lambda j: clifford.angle(j) + t * size * j**3)


def gate_powers(label: Label, dim: int) -> dict[str, int]:
    """The powers of Z, S and T that are not 0, or none if the label is better written in another way.

    That is so for a power of Z alone, which the paper calls K, and at d = 2, where there is one angle.
    """
    if dim == 2 or not isinstance(label, PhasePolynomial) or label.is_plain:
        return {}
    cubic = label.differences[2] * dim / 2 if len(label.differences) == 3 else 0
    tried: Iterable[int] = (0, 1, -1) if dim == 3 else [0]
    if cubic and is_prime(dim):
        tried = [int(cubic) * pow(6, -1, dim) % dim]
    for t in tried:
        rest = labels.product(label, gate_phases(dim, 0, 0, -t), dim)
        if rest and (parts := stabiliser_parts(rest, dim)) and (parts[1] or t):
            z, s = parts
            if s and 2 * z == dim:  # At even d, S^d is Z^{d/2}.
                z, s = 0, s - dim
            powers = {
                "Z": short_residue(z, dim),
                "S": _exponent(s, dim * (2 - dim % 2)),
                "T": _exponent(t, dim),
            }
            return {gate: power for gate, power in powers.items() if power}
    return {}


def short_residue(value: int, order: int) -> int:
    """It is negative only where that spares digits."""
    value %= order
    return value - order if value > 100 > order - value else value


def _exponent(power: int, order: int) -> int:
    return -1 if power % order == order - 1 > 2 else power if power < 0 else short_residue(power, order)


def gate_name(label: Label, dim: int, exponent: Callable[[int], str] = raised, dagger: str = "†") -> str:
    """Such as Z²S or T†, or nothing."""
    return "".join(gate + (dagger if k == -1 else exponent(k)) for gate, k in gate_powers(label, dim).items())
