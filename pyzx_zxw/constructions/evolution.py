"""e^{−iHt}, from the exponentials of the Hermitian parts of H."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np
from pyzx.symbolic import Poly

from ..algebra import labels, polynomials, tolerances
from ..algebra.expressions import Expression, as_polynomial
from ..algebra.polynomials import Monomial, Polynomial
from ..algebra.scalar import multiply_by_root
from ..diagram.generators import PLAIN_GREEN, Hadamard, Multiplier, XSpider, ZBox, green, label_of
from ..diagram.mixed import Splitter
from ..diagram.sheet import Dims, Sheet
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from ..memory import available_memory
from .operators import Term, Weyl, dims_at, in_floats, omega
from .spectra import MAX_LEVELS, Exponential, by_matrix, levels_of, phases_of

MAX_DIM, MAX_STEPS, _MAX_VERTICES = 2**23, 10**6, 10**7
_VERTEX_BYTES = 1200
# Fewer steps are drawn without a look at their size first.
_FEW_STEPS = 8


def evolution(qudits: int, dim: Dims, terms: Sequence[Term], time: Polynomial, steps: int) -> Diagram:
    """Each step is A/2, B/2, …, Z, …, B/2, A/2. Halves that meet are drawn as one."""
    parts = _exponentials(terms, dim)
    sheet = Sheet(qudits, dim)
    there_and_back = [*range(len(parts)), *reversed(range(len(parts)))]
    steps = steps if len(parts) > 1 else 1
    _check_length(parts, qudits, dim, time, steps)
    for number, halves in groupby(there_and_back * steps):
        parts[number](sheet, polynomials.combined((Fraction(len(list(halves)), 2 * steps), time)))
    return sheet.finish()


def check_dimension(dim: Dims) -> None:
    if (dim if isinstance(dim, int) else max(dim)) > MAX_DIM:
        raise TooLargeError(
            f"An evolution lists d phases, and the limit is d = {MAX_DIM:,}. Cut the modes off."
        )


def _check_length(parts: Sequence[Exponential], qudits: int, dim: Dims, time: Polynomial, steps: int) -> None:
    """Each step draws all parts twice but two, so one round of them tells its size."""
    if steps > MAX_STEPS:
        raise TooLargeError(f"The limit is {MAX_STEPS:,} steps, not {steps:,}. Take fewer.")
    vertices = size = 0
    for number, part in enumerate(parts if steps > _FEW_STEPS else ()):
        part(sheet := Sheet(qudits, dim), time)
        drawn = list(sheet.diagram.vertices.values())[qudits:]
        listed = sum(x.dim for x in drawn if isinstance(x.generator, ZBox) and label_of(x.generator).is_float)
        times = steps * (2 if 0 < number < len(parts) - 1 else 1)
        vertices, size = (
            vertices + times * len(drawn),
            size + times * (_VERTEX_BYTES * len(drawn) + 8 * listed),
        )
        if vertices > _MAX_VERTICES or size > available_memory():
            raise TooLargeError(
                f"The diagram would have over {min(vertices, _MAX_VERTICES):,} vertices and take over "
                f"{size / 1e9:.3g} GB. Take fewer steps."
            )


def _exponentials(terms: Sequence[Term], dim: Dims) -> list[Exponential]:
    """A term goes with its adjoint. Those without one may still add up to something Hermitian.

    Variables in a coefficient become a factor of the time, so only terms with the same ones go together.
    """
    groups: dict[tuple[Monomial, Hashable], list[Term]] = defaultdict(list)
    for term in terms:
        if term.coefficient != 0 and all(term.operators.values()) and all(term.matrices.values()):
            for monomial, number in _coefficients(term):
                groups[monomial, _pairing(term, dim)].append(term._replace(coefficient=number))
    parts, unpaired = [], defaultdict[tuple[Monomial, Hashable], list[Term]](list)
    for (monomial, _), group in groups.items():
        if (part := _exponential(group, dim)) is not None:
            parts.append(_scaled(part, monomial))
        else:
            unpaired[monomial, group[0].wires] += group
    rests = defaultdict[Monomial, list[Term]](list)
    for (monomial, _), group in unpaired.items():
        if levels_of(group[0].wires, dim) <= MAX_LEVELS and (part := by_matrix(group, dim)) is not None:
            parts.append(_scaled(part, monomial))
        else:
            rests[monomial] += group
    for monomial, rest in rests.items():
        is_small = levels_of({wire for term in rest for wire in term.wires}, dim) <= MAX_LEVELS
        if not is_small or (part := by_matrix(rest, dim)) is None:
            raise DiagramError(
                f"The sum is not Hermitian: term {rest[0].number} is not, and no other term is its adjoint. "
                "Add the adjoint, with the conjugate coefficient."
            )
        parts.append(_scaled(part, monomial))
    return parts


def _coefficients(term: Term) -> Polynomial:
    if not isinstance(term.coefficient, Expression):
        return (((), term.coefficient),)
    if (polynomial := as_polynomial(term.coefficient)) is None:
        raise DiagramError(
            f"The coefficient of term {term.number} has a variable phase, but an evolution takes only "
            "polynomials. Write it as x + 1j * y, with two variables."
        )
    return polynomial


def _scaled(part: Exponential, monomial: Monomial) -> Exponential:
    if not monomial:
        return part
    return lambda sheet, time: part(sheet, polynomials.product(((monomial, 1),), time))


def _pairing(term: Term, dims: Dims) -> Hashable:
    """The same for a term and for its adjoint."""

    if term.matrices:
        return term.wires

    def key(sign: int) -> Hashable:
        return tuple(
            (
                wire,
                Weyl(sign * x.shift % dim, sign * x.clock % dim)
                if isinstance(x, Weyl)
                else _outline(x, sign, dim),
            )
            for (wire, x), dim in zip(term.operators.items(), dims_at(dims, term.operators), strict=True)
        )

    return frozenset((key(1), key(-1)))


def _outline(diagonals: dict[int, list[Any]], sign: int, dim: int) -> Hashable:
    """The sizes of the entries, against the largest; of the transpose if `sign` is −1."""
    places, values = in_floats(diagonals, dim).listed
    (rows, columns), sizes = places[::sign], abs(values / 2)
    places, sizes = rows * dim + columns, sizes / sizes.max()
    order = (kept := np.flatnonzero(sizes > tolerances.TYPED))[places[kept].argsort()]
    return places[order].tobytes(), (sizes[order] / tolerances.TYPED).round().tobytes()


def _exponential(group: list[Term], dim: Dims) -> Exponential | None:
    """None unless the terms add up to a Hermitian operator."""
    weyls = {wire: x for wire, x in group[0].operators.items() if isinstance(x, Weyl)}
    return _by_weyl(group, weyls, dim) if len(weyls) == len(group[0].wires) else by_matrix(group, dim)


def _by_weyl(group: list[Term], weyls: dict[int, Weyl], wire_dims: Dims) -> Exponential | None:
    """f(P) = Σ_{j,m} f(λ_j) λ_j^{−m} P^m / d, for the string P, with λ_j = e^{iπ·offset} ω^j.

    Here d is the least common multiple of the dimensions of its wires.
    """
    dims = dict(zip(weyls, dims_at(wire_dims, weyls), strict=True))
    if (dim := max(math.lcm(*dims.values()), 2)) > MAX_DIM:
        raise TooLargeError(
            f"The evolution by term {group[0].number} lists a phase for each of {dim:,} levels, the least "
            f"common multiple of its dimensions, and the limit is {MAX_DIM:,}. Cut the modes off."
        )
    twist = sum(x.shift * x.clock * (dim // dims[wire]) for wire, x in weyls.items())
    # P^m = ω^{twist·m(m−1)/2} ⊗ X^{m·shift} Z^{m·clock}, and the opposite powers give ω^{−twist} P†.
    offset = Fraction(twist * (dim - 1) % 2, dim)
    levels, turn = np.arange(len(labels.levels(dim)) + 1), complex(omega(-twist, dim))
    eigenvalues = np.exp(1j * np.pi * (2 * levels / dim + float(offset)))
    # A lower power of P may be a number already. That rules some eigenvalues out.
    order = math.lcm(*(dims[wire] // math.gcd(dims[wire], *x) for wire, x in weyls.items()))
    occurs = (2 * levels * order + int(offset * dim * order - twist * order * (order - 1)) % (2 * dim)) % (
        2 * dim
    ) == 0
    energies = occurs * sum(
        complex(x.coefficient) * (eigenvalues if x.operators == weyls else turn * eigenvalues.conj())
        for x in group
    )
    if abs(np.imag(energies)).max() > tolerances.ROUNDING * sum(
        abs(complex(term.coefficient)) for term in group
    ):
        return None
    powers = labels.from_function(dim, lambda m: Fraction(twist * m * (m - 1), dim) - offset * m)

    def draw(sheet: Sheet, time: Polynomial) -> None:
        diagram = sheet.diagram
        if not weyls:
            phases_of(diagram, np.real(energies)[[0, 0]], time)
            return
        row, top = sheet.column(*weyls), min(weyls)
        leaf = diagram.add(green(phases_of(diagram, np.real(energies), time)), top - 0.8, row - 0.4, dim=dim)
        hub = diagram.add(green(powers), top - 0.8, row + 0.4, dim=dim)
        diagram.chain(leaf, diagram.add(Hadamard(-1), top - 0.8, row, dim=dim), hub)
        multiply_by_root(diagram.scalar, dim, -1)
        for wire, (shift, clock) in weyls.items():
            for power, box, spider in (
                (clock, Hadamard(clock), PLAIN_GREEN),
                (shift, Multiplier(shift), XSpider()),
            ):
                if power:
                    v = sheet.append(spider, wire)
                    arm = diagram.add(box, wire - 0.4, diagram.vertices[v].row - 0.3, dim=dims[wire])
                    _reduce(diagram, hub, arm)
                    diagram.chain(arm, v)
            multiply_by_root(diagram.scalar, dims[wire], int(clock > 0))

    return draw


def _reduce(diagram: Diagram, source: int, target: int) -> None:
    """Wire them so that the level arrives mod the target's dimension, which divides that of the source."""
    end = diagram.vertices[target]
    if (quotient := diagram.vertices[source].dim // end.dim) == 1:
        diagram.chain(source, target)
        return
    splitter = diagram.add(Splitter(quotient, end.dim), end.qubit - 0.15, end.row - 0.3)
    diagram.chain(source, splitter, diagram.add(PLAIN_GREEN, end.qubit - 0.3, end.row, dim=quotient))
    diagram.connect((splitter, "out1"), (target, "in"))


def as_time(time: Any) -> Polynomial:
    polynomial = polynomials.from_pyzx(time if isinstance(time, Poly) else labels.as_entry(time, "The time"))
    if any(coefficient != coefficient.conjugate() for _, coefficient in polynomial):
        raise DiagramError(f"The time must be real, not {time!r:.60}.")
    return polynomial
