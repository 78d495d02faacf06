"""Operators on wires of any dimensions, in NumPy alone."""

import functools
import math

import numpy as np
import scipy.linalg


def named(text, d):
    lower = np.diag(np.sqrt(np.arange(1, d)), 1)
    matrices = {
        "X": np.roll(np.eye(d), 1, axis=0),
        "Z": np.diag(np.exp(2j * np.pi * np.arange(d) / d)),
        "a": lower,
        "adag": lower.T,
        "n": lower.T @ lower,
    }
    words = (word.partition("^") for word in text.split())
    return functools.reduce(np.dot, [np.linalg.matrix_power(matrices[x], int(n or 1)) for x, _, n in words])


def applied(dims, terms, state):
    """The sum of the terms, on the first axes of an array."""
    total = np.zeros(state.shape, complex)
    for coefficient, operators in terms:
        part = state
        for key, operator in operators.items():
            wires = key if isinstance(key, tuple) else (key,)
            matrix = named(operator, dims[key]) if isinstance(operator, str) else np.array(operator, complex)
            front = np.moveaxis(part, wires, range(len(wires)))
            front = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
            part = np.moveaxis(front, range(len(wires)), wires)
        total += complex(coefficient) * part
    return total


def hamiltonian(dims, terms):
    size = math.prod(dims)
    return applied(dims, terms, np.eye(size).reshape(*dims, size)).reshape(size, size)


def evolution(dims, terms, time):
    return scipy.linalg.expm(-1j * time * hamiltonian(dims, terms))


def random_terms(rng, dims, count):
    """Of every kind. `rng` is NumPy's."""

    def matrix(side):
        return rng.normal(size=(side, side)) + 1j * rng.normal(size=(side, side))

    names, terms = ["X", "Z", "X^-1 Z^2", "Z X", "a", "adag", "n", "adag a^2", "Z a", "n^2 X"], []
    for _ in range(count):
        wires, operators = rng.permutation(len(dims))[: rng.integers(4)].tolist(), {}
        while wires:
            wire, kind = wires.pop(), rng.integers(6)
            if kind == 0 and wires:
                operators[wire, other] = matrix(dims[wire] * dims[(other := wires.pop())])
            elif kind == 1:
                operators[wire] = matrix(dims[wire])
            elif kind == 2:
                operators[wire] = np.triu(np.tril(matrix(dims[wire]), 1))
            else:
                operators[wire] = str(rng.choice(names))
        terms.append((complex(*rng.normal(size=2)), operators))
    return terms
