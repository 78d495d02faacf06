"""Fewer T gates than phase fusion leaves, for prime d.

T gates that commute are Σ c·ℓ(x)³, for linear forms ℓ. Up to Clifford gates only the tensor Σ c·ℓ⊗ℓ⊗ℓ mod d
matters. Wherever many forms lie in a small subspace, we look for fewer there that have the same tensor.
"""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gates import Gate
from ..phases import signed
from .cliffords import undo
from .paulis import MAX_FAST_DIM, integers
from .rotations import Rotations
from .steps import between, gathering

Form = tuple[int, ...]
# Each form starts with 1, and has a weight that is not 0.
Cubes = dict[Form, int]

# So many T gates in a row are sorted into layers together, and so many subspaces are tried for each T gate.
_WINDOW, _TRIES = 256, 2
_PIVOTS = 40


def fewer_cubes(gates: Sequence[Gate], wires: int, dim: int) -> list[Gate] | None:
    """The same circuit up to a global phase, with fewer T gates, or None. It needs resynthesis."""
    circuit, has_gained = Rotations(gates, wires, dim), False
    while circuit.turns:
        rows = [*itertools.islice(circuit.turns, _WINDOW)]
        front = [rows[i] for i in np.flatnonzero(~circuit.clashes(rows).any(axis=1))]
        if others := [row for row in front if circuit.turns[row].name != "T"]:
            for row in others:
                circuit.turn(row)
        else:
            has_gained |= _layer(circuit, front)
    if not has_gained:
        return None
    undo(circuit)
    return circuit.gates


def _layer(circuit: Rotations, rows: list[int]) -> bool:
    dim, wires = circuit.dim, list[int]()
    for row in rows:
        # It commutes with the Z on each wire found so far, so it is diagonal there.
        if new := [wire for wire in circuit.support(row) if wire not in wires]:
            wires.append(circuit.gather(row, new))
    old = [
        (circuit.turns.pop(row).power, tuple(circuit.z[wires, row].tolist()), int(circuit.phase[row]) // 2)
        for row in rows
    ]
    cubes = _reduced(_collected([(form, power) for power, form, _ in old], dim), dim)
    for form, power in cubes.items():
        sums, wire, _ = gathering({wire: x for wire, x in zip(wires, form, strict=True) if x}, dim)
        circuit.gates += between(sums, [Gate("T", wire, power=signed(power, dim))])
    circuit.gates += _quadratic(
        old + [(-signed(power, dim), form, 0) for form, power in cubes.items()], wires, dim
    )
    return len(cubes) < len(rows)


def _quadratic(terms: list[tuple[int, Form, int]], wires: list[int], dim: int) -> list[Gate]:
    """The gates for a product of T^c(ℓ(x) + b) that is Clifford, from its values at a few points."""
    order = {2: 8, 3: 9}.get(dim, dim)
    forms = np.array([form for _, form, _ in terms], integers(0, dim).dtype).T
    weights, shifts = np.array([(c % order, b) for c, _, b in terms], forms.dtype).T

    def values(levels: NDArray[Any]) -> list[int]:
        """Where the forms have the levels in each row: in units of S's phase at d = 2, and otherwise of ω."""
        totals = (((levels + shifts) % dim) ** 3 - shifts**3) % order @ weights
        return list((totals % order // {2: 2, 3: 3}.get(dim, 1)).tolist())

    gates, singles = [], values(forms)
    for i, wire in enumerate(wires):
        pairs = values(forms[: i + 1] + forms[i])
        square = singles[i] if dim == 2 else pairs[i] - 2 * singles[i]
        gates.append(Gate("S", wire, power=square))
        gates += [Gate("Z", wire, power=singles[i] - square * (dim + 1) // 2)] * (dim > 2)
        for j in range(i):
            if power := (pairs[j] - singles[i] - singles[j]) // (2 if dim == 2 else 1) % dim:
                gates.append(Gate("CZ", wires[j], wire, power=power))
    return gates


def _normalised(form: Sequence[int], dim: int) -> tuple[Form, int]:
    first = next((x % dim for x in form if x % dim), 1)
    inverse = pow(first, -1, dim)
    return tuple([x * inverse % dim for x in form]), first


def _collected(terms: Sequence[tuple[Sequence[int], int]], dim: int) -> Cubes:
    cubes: Cubes = defaultdict(int)
    for given, weight in terms:
        form, first = _normalised(given, dim)
        cubes[form] = (cubes[form] + weight * first**3) % dim
    return {form: weight for form, weight in cubes.items() if weight}


def _reduced(cubes: Cubes, dim: int) -> Cubes:
    tried, tries = set[frozenset[Form]](), _TRIES * len(cubes)
    pending = list(cubes)
    while pending and len(tried) < tries:
        for basis, inside in _subspaces(cubes, pending.pop(), dim):
            # Two sums with one tensor have at least so many terms together.
            if 2 * len(inside) <= {2: 15, 3: 9}.get(dim, 5) or len(inside) <= len(basis) + (len(basis) > 2):
                continue
            if (key := frozenset(inside)) in tried:
                continue
            tried.add(key)
            local = _collected([(place, cubes[form]) for form, place in inside.items()], dim)
            if len(found := _lightest(tuple(sorted(local.items())), dim)) < len(inside):
                new = [((np.array(place, object) @ basis).tolist(), weight) for place, weight in found]
                cubes = _collected([x for x in cubes.items() if x[0] not in inside] + new, dim)
                pending += [_normalised(form, dim)[0] for form, _ in new]
                break
    return cubes


def _subspaces(cubes: Cubes, start: Form, dim: int) -> Iterator[tuple[list[Form], dict[Form, Form]]]:
    """Ever larger ones, each by the form that brings in the most others: a basis, and their coordinates."""
    if start not in cubes:
        return
    forms, basis, chosen = list(cubes), list[Form](), list(cubes).index(start)
    width, most = len(start), 5 if dim <= 3 else 4
    # Each form is what is left of it, less its coordinates times the basis.
    table = integers((len(forms), width + most), dim)
    table[:, :width] = forms
    for rank in range(most):
        basis.append(forms[chosen])
        pivot, column = table[chosen].copy(), table[chosen].nonzero()[0][0]
        pivot[width + rank] = 1
        table = (table - np.outer(table[:, column] * pow(int(pivot[column]), -1, dim) % dim, pivot)) % dim
        groups, left = defaultdict(list), table[:, :width]
        firsts = left[np.arange(len(left)), (left != 0).argmax(axis=1)].tolist()
        inverses = np.array([pow(x or 1, -1, dim) for x in firsts], table.dtype)
        for i, normal in enumerate((left * inverses[:, None] % dim).tolist()):
            groups[tuple(normal)].append(i)
        places = -table[:, width : width + rank + 1] % dim
        yield basis, {forms[i]: tuple(places[i].tolist()) for i in groups.pop((0,) * width)}
        if not groups:
            return
        chosen = max(groups.values(), key=len)[0]


@lru_cache(maxsize=4096)
def _lightest(terms: tuple[tuple[Form, int], ...], dim: int) -> list[tuple[Form, int]]:
    """A sparse solution of the linear system for the weights, by a random walk among its bases."""
    rank, draw = len(terms[0][0]), random.Random(0).random
    reach = range(-3, 4) if rank <= 3 else range(-1, 2)
    small = (_normalised(form, dim)[0] for form in itertools.product(reach, repeat=rank) if any(form))
    forms = [*dict.fromkeys([*(form for form, _ in terms), *small])]
    points = integers((rank, len(forms)), dim) + np.array(forms).T
    triples = itertools.combinations_with_replacement(range(rank), 3)
    table = np.array([points[a] * points[b] * points[c] % dim for a, b, c in triples])
    table = np.column_stack([table, table[:, : len(terms)] @ [weight for _, weight in terms] % dim])
    basis: dict[int, int] = {}
    for row in range(len(table)):
        if table[row, :-1].any():
            basis[row] = _pivot(table, row, int(table[row].nonzero()[0][0]), dim)
    best = list(terms)
    # Luck is rarer at larger d, so the walk is longer, unless Python's integers make each step slow.
    steps = _PIVOTS * (rank - 1) * (1 if dim <= 7 else 8) if dim < MAX_FAST_DIM else _PIVOTS // 4
    for _ in range(steps):
        if np.count_nonzero(table[:, -1]) < len(best):
            best = [(forms[column], int(table[row, -1])) for row, column in basis.items() if table[row, -1]]
        if not best:
            break
        # Bringing a column in by one row empties each other row that is in the same ratio to it.
        rows = table[:, -1].nonzero()[0]
        ratios = table[rows, :-1] * np.array([pow(int(x), -1, dim) for x in table[rows, -1]])[:, None] % dim
        alike = (ratios[:, None] == ratios).sum(axis=1) * (ratios != 0)
        counts = (table[:, :-1] != 0).sum(axis=0) - (ratios != 0).sum(axis=0) + len(rows) + 1 - alike
        counts[ratios == 0] = len(table) + len(best)
        i, column = divmod(int(counts.argmin()), counts.shape[1])
        row = rows[i]
        if counts[i, column] >= len(best):
            options = np.argwhere(table[:, :-1] != 0)
            row, column = options[int(draw() * len(options))]
        basis[int(row)] = _pivot(table, int(row), int(column), dim)
    return best


def _pivot(table: NDArray[Any], row: int, column: int, dim: int) -> int:
    unit = table[row] * pow(int(table[row, column]), -1, dim) % dim
    table[:] = (table - np.outer(table[:, column], unit)) % dim
    table[row] = unit
    return column
