"""The exponential of a few terms, from the eigenvalues of their matrix."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..algebra import labels, numbers, polynomials, symbolic, tolerances
from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.polynomials import Polynomial
from ..diagram.generators import PLAIN_GREEN, green
from ..diagram.matrix import Matrix, compact, matrix_of
from ..diagram.mixed import Splitter
from ..diagram.sheet import Dims, Sheet
from ..diagram.stored import Stored
from ..diagram.variables import multiply_by_phase
from ..diagram.wires import numbered
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from .operators import MAX_ENTRIES, Term, dims_at, term_entries

# Draws e^{−i·part·time} on the sheet.
Exponential: TypeAlias = Callable[[Sheet, Polynomial], None]

MAX_LEVELS = 2**21


def levels_of(wires: Iterable[int], dim: Dims) -> int:
    """Of these wires together, or a lower bound that is beyond every limit."""
    return math.prod(dims_at(dim, islice(wires, 64)))


def phases_of(diagram: Diagram, energies: Any, time: Polynomial) -> labels.Phases:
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


def by_matrix(group: list[Term], dim: Dims) -> Exponential | None:
    import scipy.sparse

    wires = sorted({wire for term in group for wire in term.wires})
    dims = dims_at(dim, wires)
    if (side := levels_of(wires, dim)) > MAX_LEVELS:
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
        columns, name = [x.bases for x in spectrum], f"Q{group[0].number}"
        rows = [x.conj().swapaxes(1, 2) for x in columns]
        return vertex(rows, f"{name}†", legs), vertex(columns, name, legs)

    def draw(sheet: Sheet, time: Polynomial) -> None:
        if is_diagonal:
            sheet.append(green(phases_of(sheet.diagram, diagonal, time)), *wires)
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
    """Q†, the phases and Q, on one wire that has all the levels of these."""
    diagram, side, middle = sheet.diagram, len(energies), (wires[0] + wires[-1]) / 2
    port, levels, mergers = (sheet.ends[wires[0]], sheet.sides[wires[0]]), sheet.dims[wires[0]], []
    for wire in wires[1:]:
        mergers.append(merger := Splitter(levels, sheet.dims[wire], merges=True))
        diagram.connect(port, (v := diagram.add(merger, middle, sheet.column(*wires)), "in"))
        diagram.connect((sheet.ends[wire], sheet.sides[wire]), (v, "in1"))
        port, levels = (v, "out"), levels * merger.n
    for generator in bases[0], green(phases_of(diagram, energies, time)), bases[1]:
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
        sheet.append(green(phases_of(diagram, energies, time)), *wires)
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
    phases_of(diagram, distinct[[0, 0]], time)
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
        diagram.chain(
            v, diagram.add(green(phases_of(diagram, gaps, time)), top, diagram.vertices[v].row + 0.8)
        )
