"""e^{−iHt}, from the exponentials of the Hermitian parts of H."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from pyzx.symbolic import Poly

from ..algebra import labels, numbers, polynomials, symbolic, tolerances
from ..algebra.expressions import Expression, as_polynomial
from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.polynomials import Monomial, Polynomial
from ..algebra.scalar import multiply_by_root
from ..diagram.generators import PLAIN_GREEN, Hadamard, Multiplier, XSpider, ZBox, green, label_of
from ..diagram.matrix import Matrix, compact, matrix_of
from ..diagram.mixed import Splitter
from ..diagram.sheet import Dims, Sheet
from ..diagram.stored import Stored
from ..diagram.variables import multiply_by_phase
from ..diagram.wiring import Diagram, numbered
from ..errors import DiagramError, TooLargeError
from ..memory import available_memory
from .operators import MAX_ENTRIES, Term, Weyl, dims_at, in_floats, omega, term_entries

# Draws e^{−i·part·time} on the sheet.
Exponential: TypeAlias = Callable[[Sheet, Polynomial], None]

MAX_LEVELS = 2**21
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


def _levels(wires: Iterable[int], dim: Dims) -> int:
    """Of these wires together, or a lower bound that is beyond every limit."""
    return math.prod(dims_at(dim, islice(wires, 64)))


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
        if _levels(group[0].wires, dim) <= MAX_LEVELS and (part := _by_matrix(group, dim)) is not None:
            parts.append(_scaled(part, monomial))
        else:
            rests[monomial] += group
    for monomial, rest in rests.items():
        is_small = _levels({wire for term in rest for wire in term.wires}, dim) <= MAX_LEVELS
        if not is_small or (part := _by_matrix(rest, dim)) is None:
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
    return _by_weyl(group, weyls, dim) if len(weyls) == len(group[0].wires) else _by_matrix(group, dim)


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
            _phases(diagram, np.real(energies)[[0, 0]], time)
            return
        row, top = sheet.column(*weyls), min(weyls)
        leaf = diagram.add(green(_phases(diagram, np.real(energies), time)), top - 0.8, row - 0.4, dim=dim)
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


def _phases(diagram: Diagram, energies: Any, time: Polynomial) -> labels.Phases:
    """The label e^{−i·energies·time}. The phase of level 0 goes to the diagram."""
    if not math.isfinite(2 * float(np.abs(energies).max()) * abs(complex(polynomials.split(time)[1]))):
        raise DiagramError(
            "The time multiplied by an energy is beyond the range of floats. Change the units."
        )
    first = polynomials.combined((-float(energies[0]) / math.pi, time))
    rest, constant = polynomials.split(first)
    multiply_by_phase(diagram, polynomials.to_pyzx(first) if rest else complex(constant).real)
    slopes = (energies[0] - energies[1:]) / math.pi
    if not polynomials.names([time]):
        return labels.from_angles(slopes * complex(polynomials.split(time)[1]).real)
    if polynomials.split(time)[1] or not np.isfinite(slopes).all():
        return symbolic.angles([polynomials.combined((slope, time)) for slope in slopes.tolist()])
    # Most slopes give plain floats, which need no collecting. That would take seconds for a large mode.
    monomials, products = [x for x, _ in time], np.outer(slopes, [complex(c).real for _, c in time])
    is_plain = (slopes % 1 != 0) & (products * numbers.DYADIC % 1 > 0).all(1)
    parts = [
        tuple(zip(monomials, row, strict=True)) if plain else polynomials.combined((slope, time))
        for slope, row, plain in zip(slopes.tolist(), products.tolist(), is_plain.tolist(), strict=True)
    ]
    base = labels.polynomial(len(energies), ())
    return symbolic.SymbolicAngles(base, parts) if any(parts) else base


class _Blocks(NamedTuple):
    """The blocks of one size of a Hermitian matrix: the levels, eigenvalues and eigenvectors of each."""

    levels: IntArray
    energies: Any
    bases: ComplexArray


def _spectrum(matrix: Any) -> list[_Blocks]:
    import scipy.sparse.csgraph

    _, colours = scipy.sparse.csgraph.connected_components(abs(matrix), directed=False)
    counts = np.bincount(colours)
    if counts @ counts > MAX_ENTRIES:
        raise TooLargeError(
            f"The exponential of a term would have over {MAX_ENTRIES:,} entries. Split it up."
        )
    # Ordered by the size of their block and then by block, the levels tell where each entry goes.
    order = np.lexsort((colours, sizes := counts[colours]))
    ranks, listed, found, start = order.argsort(), matrix.tocoo(), [], 0
    for size, levels in zip(*np.unique(sizes, return_counts=True), strict=True):
        kept, stack = sizes[listed.row] == size, np.zeros((levels, size), complex)
        stack[ranks[listed.row[kept]] - start, (ranks[listed.col[kept]] - start) % size] = listed.data[kept]
        energies, bases = np.linalg.eigh(stack.reshape(-1, size, size))
        found.append(_Blocks(order[start : start + levels].reshape(-1, size), energies, bases))
        start += levels
    return found


def _by_matrix(group: list[Term], dim: Dims) -> Exponential | None:
    import scipy.sparse

    wires = sorted({wire for term in group for wire in term.wires})
    dims = dims_at(dim, wires)
    if (side := _levels(wires, dim)) > MAX_LEVELS:
        levels = f"{dims[0]}^{len(dims)}" if len({*dims}) == 1 else f"{side:,}{' or more' * (len(dims) > 64)}"
        raise TooLargeError(
            f"Term {group[0].number} acts on {levels} levels, and the limit is {MAX_LEVELS:,} "
            "unless it is made of X and Z alone."
        )
    summands = [term_entries(term, wires, dim) for term in group]
    rows, columns, values = map(np.concatenate, zip(*summands, strict=True))
    matrix: Any = scipy.sparse.csr_array((values, (rows, columns)), (side, side))
    scale = sum(abs(x).max(initial=0) for *_, x in summands)
    if abs((matrix - matrix.conj().T).data).max(initial=0) > tolerances.ROUNDING * scale:
        return None
    matrix.eliminate_zeros()
    diagonal = matrix.diagonal().real
    is_diagonal = len(wires) == 1 and np.count_nonzero(matrix.diagonal()) == matrix.nnz
    spectrum = [] if is_diagonal else _spectrum(matrix)

    def vertex(stacks: list[ComplexArray], name: str, legs: tuple[int, ...] = dims) -> Matrix:
        rows = np.concatenate([x.levels.repeat(x.levels.shape[1], 1).ravel() for x in spectrum])
        columns = np.concatenate([x.levels.repeat(x.levels.shape[1], 0).ravel() for x in spectrum])
        stored = Stored.of_places(legs, legs, rows, columns, np.concatenate([x.ravel() for x in stacks]))
        return matrix_of(compact(stored), len(legs), name, is_gate=True)

    @lru_cache(maxsize=4)
    def exponential(duration: float) -> Matrix:
        turned = (x.bases * np.exp(-1j * duration * x.energies)[:, None] for x in spectrum)
        return vertex([a @ x.bases.conj().swapaxes(1, 2) for a, x in zip(turned, spectrum, strict=True)], "U")

    @cache
    def bases(legs: tuple[int, ...]) -> tuple[Matrix, Matrix]:
        columns = [x.bases for x in spectrum]
        return vertex([x.conj().swapaxes(1, 2) for x in columns], "V†", legs), vertex(columns, "V", legs)

    def draw(sheet: Sheet, time: Polynomial) -> None:
        if is_diagonal:
            sheet.append(green(_phases(sheet.diagram, diagonal, time)), *wires)
        elif not polynomials.names([time]):
            sheet.insert_matrix(wires, exponential(complex(polynomials.split(time)[1]).real))
        else:
            energies = np.zeros(side)
            for blocks in spectrum:
                energies[blocks.levels] = blocks.energies
            if sheet.diagram.is_mixed and len(wires) > 1:
                _draw_merged(sheet, wires, bases((side,)), energies, time)
                return
            if is_mixing := any(x.levels.shape[1] > 1 for x in spectrum):
                sheet.insert_matrix(wires, bases(dims)[0])
            _draw_energies(sheet, wires, energies, time)
            if is_mixing:
                sheet.insert_matrix(wires, bases(dims)[1])

    return draw


def _draw_merged(
    sheet: Sheet, wires: Sequence[int], bases: tuple[Matrix, Matrix], energies: Any, time: Polynomial
) -> None:
    """V†, the phases and V, on one wire that has all the levels of these."""
    diagram, side, middle = sheet.diagram, len(energies), (wires[0] + wires[-1]) / 2
    port, levels, mergers = (sheet.ends[wires[0]], sheet.sides[wires[0]]), sheet.dims[wires[0]], []
    for wire in wires[1:]:
        mergers.append(merger := Splitter(levels, sheet.dims[wire], merges=True))
        diagram.connect(port, (v := diagram.add(merger, middle, sheet.column(*wires)), "in"))
        diagram.connect((sheet.ends[wire], sheet.sides[wire]), (v, "in1"))
        port, levels = (v, "out"), levels * merger.n
    for generator in bases[0], green(_phases(diagram, energies, time)), bases[1]:
        diagram.chain(v, v := diagram.add(generator, middle, sheet.column(*wires), dim=side))
    for wire, merger in zip(wires[:0:-1], reversed(mergers), strict=True):
        diagram.chain(v, v := diagram.add(Splitter(merger.m, merger.n), middle, sheet.column(*wires)))
        sheet.resume(wire, v, "out1")
    sheet.resume(wires[0], v)


def _draw_energies(sheet: Sheet, wires: Sequence[int], energies: Any, time: Polynomial) -> None:
    """e^{−i·energies·time}, on the diagonal.

    A matrix sends the levels of up to d − 1 energies to a spider.
    """
    diagram = sheet.diagram
    if len(wires) == 1:
        sheet.append(green(_phases(diagram, energies, time)), *wires)
        return
    order = energies.argsort()
    is_new = np.diff(energies[order], prepend=-np.inf) > tolerances.LAST_BITS * abs(energies).max()
    distinct, ranks = energies[order][is_new], (is_new.cumsum() - 1)[order.argsort()]
    dim = sheet.dim
    if len(distinct) // (dim - 1) * len(energies) > MAX_ENTRIES:
        raise TooLargeError(
            f"With a variable, the exponential of a term with {len(distinct):,} eigenvalues would have over "
            f"{MAX_ENTRIES:,} entries. Split the term up, or give numbers."
        )
    _phases(diagram, distinct[[0, 0]], time)
    row = sheet.column(*wires)
    spiders = [sheet.append(PLAIN_GREEN, wire, row) for wire in wires]
    for number, first in enumerate(range(1, len(distinct), dim - 1)):
        some, gaps = distinct[first : first + dim - 1], np.zeros(dim)
        gaps[1 : 1 + len(some)] = some - distinct[0]
        levels = np.where((first <= ranks) & (ranks < first + len(some)), ranks - first + 1, 0)
        places = levels, np.arange(len(levels)), np.ones(len(levels), complex)
        matrix = matrix_of(compact(Stored.of_places((dim,), (dim,) * len(wires), *places)), 1, "E")
        top = min(wires) - 0.6 * (number + 1)
        v = diagram.add(matrix, top, sheet.column(*wires))
        for spider, leg in zip(spiders, numbered("in", len(wires)), strict=True):
            diagram.connect((spider, "out"), (v, leg))
        diagram.chain(v, diagram.add(green(_phases(diagram, gaps, time)), top, diagram.vertices[v].row + 0.8))


def as_time(time: Any) -> Polynomial:
    polynomial = polynomials.from_pyzx(time if isinstance(time, Poly) else labels.as_entry(time, "The time"))
    if any(coefficient != coefficient.conjugate() for _, coefficient in polynomial):
        raise DiagramError(f"The time must be real, not {time!r:.60}.")
    return polynomial
