"""The values that make the labels of a rule with variables those of a diagram. They are only a guess."""

from collections.abc import Iterable, Iterator

from ..algebra import expressions, numbers, polynomials, symbolic
from ..algebra.labels import Label, Phases
from ..algebra.polynomials import Monomial, Polynomial, Values, Variable
from ..algebra.stabilisers import as_phases
from ..algebra.symbolic import SymbolicAngles, SymbolicBox


def solved(labels: Iterable[tuple[Label, Label, int]]) -> Values:
    """For each of the rule's labels, the diagram's, and their dimension.

    It solves entries that are linear in one new variable.
    """
    pending = [equation for wanted, found, dim in labels for equation in _equations(wanted, found, dim)]
    values: dict[str, Polynomial] = {}
    while True:
        count = len(values)
        for wanted, found in pending:
            unknown = [term for term in wanted if any(x.name not in values for x, _ in term[0])]
            if len(unknown) == 1 and (x := _lone_variable(unknown[0][0])):
                known = polynomials.substituted(tuple(term for term in wanted if term not in unknown), values)
                share = numbers.divide(1, unknown[0][1])
                value = polynomials.combined((share, found), (-share, known))
                if not x.is_bool or _is_bit(value):
                    values[x.name] = value
        if len(values) == count:
            return values


def _equations(wanted: Label, found: Label, dim: int) -> Iterator[tuple[Polynomial, Polynomial]]:
    if isinstance(wanted, SymbolicAngles):
        phases = as_phases(found, dim)
        yield from ((wanted.polynomial(j), _angle(phases, j)) for j in range(1, dim) if phases)
    elif wanted.variables:
        for j in [dim - 1] if isinstance(wanted, SymbolicBox) else range(1, dim):
            a, b = (expressions.as_polynomial(symbolic.entry(x, j, dim)) for x in (wanted, found))
            if a is not None and b is not None:
                yield a, b


def _angle(label: Phases, j: int) -> Polynomial:
    return label.polynomial(j) if isinstance(label, SymbolicAngles) else polynomials.from_pyzx(label.angle(j))


def _lone_variable(monomial: Monomial) -> Variable | None:
    return monomial[0][0] if len(monomial) == 1 == monomial[0][1] else None


def _is_bit(value: Polynomial) -> bool:
    """Whether it is 0, 1 or a product of Boolean variables."""
    return len(value) < 2 and all(c == 1 and all(x.is_bool for x, _ in monomial) for monomial, c in value)
