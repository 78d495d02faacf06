"""A diagonal gate under the names of the gate set."""

from functools import lru_cache

from ..algebra import labels
from ..algebra.labels import PhasePolynomial, Phases
from ..algebra.modular import is_prime
from ..algebra.stabilisers import stabiliser_parts
from ..diagram.naming import gate_phases
from .gates import Gate


def signed(power: int, order: int) -> int:
    """The equivalent power that is nearest to 0."""
    return power % order - order * (2 * (power % order) > order)


def phase_gates(label: Phases, wire: int, dim: int) -> list[Gate]:
    """Powers of T, S and Z if they make up the label, and otherwise one PHASE."""
    find = _named_powers if isinstance(label, PhasePolynomial) else _named_powers.__wrapped__
    if (powers := find(label, dim)) is None:
        return [Gate("PHASE", wire, angles=label)]
    return [Gate(name, wire, power=power) for name, power in powers]


@lru_cache(maxsize=4096)
def _named_powers(label: Phases, dim: int) -> list[tuple[str, int]] | None:
    options = []
    for power in _t_powers(label, dim):
        rest = labels.product(label, gate_phases(dim, 0, 0, -power) if power else labels.PLAIN, dim)
        if rest and (parts := stabiliser_parts(rest, dim)) is not None:
            linear, quadratic = parts
            if quadratic and 2 * linear == dim:  # At even d, S^d is Z^{d/2}.
                linear, quadratic = 0, quadratic - dim
            powers = {"T": power, "S": signed(quadratic, dim * (2 - dim % 2)), "Z": signed(linear, dim)}
            options.append([(name, k) for name, k in powers.items() if k])
    return min(options, key=len, default=None)


def _t_powers(label: Phases, dim: int) -> list[int]:
    """The powers of T that the label may hold."""
    if not isinstance(label, PhasePolynomial) or not is_prime(dim):
        return [0]
    if dim <= 3:
        return [0, 1, -1]
    cubic = label.differences[2] * dim / 2 if len(label.differences) == 3 else 0
    return [signed(int(cubic) * pow(6, -1, dim), dim)]
