"""A Clifford circuit from its tableau, in any dimension; and the tableau of a matrix."""

import itertools

import numpy as np

from ...algebra.modular import is_prime, is_unit
from ...algebra.numbers import ComplexArray
from ..gates import Gate
from .paulis import MAX_FAST_DIM, Paulis, narrow
from .steps import adjoint

# How far a matrix may be from a Clifford one that it is taken for.
_WITHIN = 1e-13


def undo(tableau: Paulis) -> None:
    """Apply gates until the first operators are the generators again: a wire at a time, the cheapest
    first.
    """
    count, dim = tableau.wires, tableau.dim
    left, holders = list(range(count)), {}
    while left:
        rows = np.array(left)
        a, b, c, d = (part[:, rows + shift] for shift in (0, count) for part in (tableau.x, tableau.z))
        used, full = (a != 0) | (b != 0) | (c != 0) | (d != 0), (a * d - b * c) % dim != 0
        costs = 3 * used.sum(axis=0) + 2 * full.sum(axis=0) - 2 * full[rows, np.arange(len(rows))]
        source = left.pop(int(costs.argmin()))
        if is_prime(dim) and dim < MAX_FAST_DIM:
            _gather_gently(tableau, source, left)
        holders[_decouple(tableau, source)] = source
    for wire in range(count):
        while (home := holders[wire]) != wire:
            tableau.apply([Gate("SWAP", wire, home)])
            holders[wire], holders[home] = holders[home], home


def _gather_gently(tableau: Paulis, source: int, left: list[int]) -> None:
    """Most of `_decouple`'s work, by the gates that leave the images of the other wires narrowest."""
    first, second = source, tableau.wires + source
    watched = np.array([first, *left, *(tableau.wires + wire for wire in left)])
    says = np.array([len(watched), *[1] * 2 * len(left)])
    while len(wires := tableau.support(second)) > 2:
        narrow(tableau, second, wires, watched, says)
    while len(others := [wire for wire in tableau.support(first) if wire not in wires]) > 1:
        narrow(tableau, first, others, watched, says)


def _decouple(tableau: Paulis, source: int) -> int:
    """Bring the images of X and Z of one wire to X and Z on any one wire, which is returned."""
    dim, first, second = tableau.dim, source, tableau.wires + source

    def determinant(wire: int) -> int:
        (a, b), (c, d) = tableau.at(wire, first), tableau.at(wire, second)
        return (a * d - b * c) % dim

    def used() -> list[int]:
        return sorted({*tableau.support(first), *tableau.support(second)})

    # The determinants add up to 1. One gate makes two that cancel both 0.
    units = {wire: value for wire in used() if is_unit(value := determinant(wire), dim)}
    home = source if source in units else min(units, default=-1)
    waiting: dict[int, list[int]] = {}
    for wire, value in units.items():
        if wire != home and waiting.get(-value % dim):
            tableau.gather(second, (wire, waiting[-value % dim].pop()))
        elif wire != home:
            waiting.setdefault(value, []).append(wire)
    # Where both are powers of one Pauli, one gate clears them.
    for wire in used() if home >= 0 else ():
        if wire != home and not determinant(wire):
            tableau.align(wire, *tableau.at(wire, first if any(tableau.at(wire, first)) else second))
            (a, b), (c, d) = tableau.at(wire, first), tableau.at(wire, second)
            if not ((a or c) and (b or d)):
                (ux, uz), (vx, vz) = tableau.at(home, first), tableau.at(home, second)
                g, h, scale = a or b, c or d, pow(determinant(home), -1, dim)
                partner = (h * ux - g * vx) * scale % dim, (h * uz - g * vz) * scale % dim
                tableau.couple(wire, (1, 0) if a or c else (0, 1), home, partner)
    home = tableau.gather(second, tableau.support(second), home)
    tableau.make_plain(home, second)
    for wire in tableau.support(first):
        if wire != home:
            x, z = tableau.align(wire, *tableau.at(wire, first))
            tableau.add("SUM" if x else "CZ", home, wire, power=-(x or z))
    tableau.add("S", home, power=-tableau.z[home, first])
    tableau.add("Z", home, power=-tableau.phase[first] // 2)
    return home


def circuit_of(tableau: Paulis) -> list[Gate]:
    """The gates that take the generators to the tableau, which is used up."""
    tableau.gates = []
    undo(tableau)
    return adjoint(tableau.gates)


def tableau_of(matrix: ComplexArray, count: int, dim: int) -> Paulis | None:
    """None unless the matrix is Clifford.

    Each image is read off a few columns, and tried on a random state.
    """
    tableau, shape = Paulis(count, 2 * count, dim), [dim] * count
    clock = np.exp(2j * np.pi * np.arange(dim) / dim)

    def acted(state: ComplexArray, wire: int, x: int, z: int) -> ComplexArray:
        turns = clock[z * np.arange(dim) % dim, None]
        return np.roll(state.reshape(dim**wire, dim, -1) * turns, x, axis=1).reshape(state.shape)

    sizes = abs(matrix[:, 0])
    if np.ptp(sizes[sizes > 1e-6]) > 1e-6:
        return None
    noise = np.exp(2j * np.pi * np.random.RandomState(0).rand(len(matrix)))
    states = np.column_stack([*matrix[[0, *dim ** np.arange(count)[::-1]]].conj(), noise])
    for row, (is_z, wire) in enumerate(itertools.product((0, 1), range(count))):
        images = matrix @ acted(states, wire, 1 - is_z, is_z)
        places = abs(images[:, :-1]).argmax(axis=0)
        first, *others = np.angle(images[places, np.arange(count + 1)]) * dim / np.pi
        tableau.phase[row] = round(first) % (2 * dim)
        tableau.x[:, row] = np.unravel_index(places[0], shape)
        tableau.z[:, row] = [round((angle - first) / 2) % dim for angle in others]
        expected = matrix @ noise * np.exp(1j * np.pi * tableau.phase[row] / dim)
        for place in range(count):
            expected = acted(expected, place, *tableau.at(place, row))
        if abs(expected - images[:, -1]).max() > _WITHIN * 10:
            return None
    return tableau
