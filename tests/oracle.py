"""A slow, obvious evaluator. It shares no code with the package, and reads graphs through public names."""

import cmath
import functools
import itertools
import math

import numpy as np


def tabulate(d, inputs, outputs, entry):
    """The tensor with output axes first, from a function of (input digits, output digits)."""
    tensor = np.zeros((d,) * (outputs + inputs), complex)
    for digits in itertools.product(range(d), repeat=outputs + inputs):
        tensor[digits] = entry(digits[outputs:], digits[:outputs])
    return tensor


def green_vector(generator, d):
    if hasattr(generator, "angles"):
        return [1, *(cmath.exp(1j * math.pi * angle) for angle in generator.angles)]
    label = generator.label
    if label is None:
        return [1] * d
    if isinstance(label, tuple):
        return [1, *map(complex, label)]
    return [1, *[0] * (d - 2), complex(label)]


@functools.lru_cache(maxsize=500)
def vertex_tensor(generator, d, inputs, outputs):
    name = type(generator).__name__
    if name in ("ZBox", "ZSpider"):
        tensor = np.zeros((d,) * (inputs + outputs), complex)
        for j, value in enumerate(green_vector(generator, d)):
            tensor[(j,) * (inputs + outputs)] += value
        return tensor
    entry = {
        "XSpider": lambda i, o: (sum(o) + generator.k - sum(i)) % d == 0,
        "W": lambda i, o: sorted(o) == [0] * (len(o) - 1) + list(i) if o else i == (0,),
        "Hadamard": lambda i, o: omega(d, generator.weight * math.prod(i + o)) / math.sqrt(d),
        "Dualiser": lambda i, o: sum(i + o) % d == 0,
        "Multiplier": lambda i, o: o[0] == generator.m * i[0] % d,
        "Triangle": lambda i, o: (i == o) + (-1) ** generator.inverse * (o[0] == 0 != i[0]),
        "VBox": lambda i, o: i == o == (0,) or (i[0] == d - 1 and o[0] > 0),
        "MBox": lambda i, o: i == o == (0,) or i[0] == d - 1,
    }[name]
    return tabulate(d, inputs, outputs, entry)


def omega(d, power):
    return cmath.exp(2j * math.pi * (power % d) / d)


def contract(parts, open_names):
    """Multiply (tensor, index names) pairs, always the two with the smallest result first."""

    def einsum(operands, kept):
        names = list(dict.fromkeys(name for _, some in operands for name in some))
        arguments = [x for tensor, some in operands for x in (tensor, [names.index(name) for name in some])]
        return np.einsum(*arguments, [names.index(name) for name in kept]), kept

    def once(names):
        return [name for name in names if names.count(name) == 1]

    parts = [einsum([part], once(part[1])) for part in parts] + [(np.ones(()), [])]
    while len(parts) > 1:
        pairs = itertools.combinations(range(len(parts)), 2)
        i, j = min(pairs, key=lambda p: growth(parts[p[0]][1], parts[p[1]][1]))
        second, first = parts.pop(j), parts.pop(i)
        parts.append(einsum([first, second], once(first[1] + second[1])))
    return einsum(parts, open_names)[0]


def growth(a, b):
    return not set(a) & set(b), len(set(a) ^ set(b))


def tensor(g):
    dims = [g.edge_dim(edge) for edge in g.edges()]
    legs = {v: {"in": [], "out": []} for v in g.vertices()}
    ends = [
        (int(side.strip("inout") or 0), number, v, side.strip("0123456789"))
        for number, edge in enumerate(g.edges())
        for v, side in zip(g.edge_st(edge), g.edge_sides(edge), strict=True)
    ]
    for _, number, v, side in sorted(ends):
        legs[v][side].append(number)
    boundaries = [*g.outputs(), *g.inputs()]
    parts = []
    for v, sides in legs.items():
        names = sides["out"] + sides["in"]
        shape = [dims[name] for name in names]
        d = min(shape) if shape else g.vertex_dim(v)
        if v in boundaries:
            parts.append((np.eye(d), [*names, f"open {v}"]))
        elif len({*shape}) > 1 or d == 1:
            parts.append((mixed_tensor(g.generator(v), shape), names))
        else:
            parts += vertex_parts(g.generator(v), d, sides["in"], sides["out"], v)
    return contract(parts, [f"open {v}" for v in boundaries]) * g.scalar.to_number()


def mixed_tensor(generator, shape):
    """A Z box, a splitter or a matrix, whose outputs and then inputs have these dimensions."""
    if type(generator).__name__ == "Splitter":
        return np.eye(generator.m * generator.n).reshape(shape)
    if type(generator).__name__ == "Matrix":
        array = generator.array.toarray() if hasattr(generator.array, "toarray") else generator.array
        for level, d in reversed(list(zip(generator.controls, shape, strict=False))):
            at_level = np.diag(np.arange(d) == level)
            array = np.kron(at_level, array) + np.kron(np.eye(d) - at_level, np.eye(len(array)))
        return array.reshape(shape)
    tensor = np.zeros(shape, complex)
    for j, value in enumerate(green_vector(generator, min(shape, default=1))):
        tensor[(j,) * len(shape)] = value
    return tensor


def vertex_parts(generator, d, ins, outs, v):
    """A spider or W with many legs is a chain: two legs of one side at a time are split off."""
    if type(generator).__name__ == "Matrix":
        return [(mixed_tensor(generator, [d] * len(outs + ins)), outs + ins)]
    parts, plain = [], next(kind for kind in type(generator).__mro__ if kind.__name__ != "ZSpider")
    while len(ins) + len(outs) > 4:
        link = f"link {v} {len(parts)}"
        if len(outs) > 1:
            parts.append((vertex_tensor(plain(), d, 1, 2), [*outs[:2], link]))
            outs = [link, *outs[2:]]
        else:
            parts.append((vertex_tensor(plain(), d, 2, 1), [link, *ins[:2]]))
            ins = [link, *ins[2:]]
    return [*parts, (vertex_tensor(generator, d, len(ins), len(outs)), outs + ins)]


def matrix(g):
    return tensor(g).reshape(math.prod(g.output_dims), -1)


def qubit_matrix(g):
    """The matrix of a PyZX graph, from PyZX's definitions of its vertex types."""
    hadamard = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    legs, parts = {v: [] for v in g.vertices()}, []
    for number, edge in enumerate(g.edges()):
        names = [f"{number} start", f"{number} end"]
        parts.append((hadamard if g.edge_type(edge) == 2 else np.eye(2), names))
        for v, name in zip(g.edge_st(edge), names, strict=True):
            legs[v].append(name)
    for v, names in legs.items():
        n, turn = len(names), cmath.exp(1j * math.pi * g.phase(v))
        label = complex(g.vdata(v, "label", 1 if g.type(v) == 6 else turn))
        entry = {
            1: lambda x, _, turn=turn: (not any(x)) + turn * all(x),
            2: lambda x, _, turn=turn, n=n: (1 + (-1) ** sum(x) * turn) / math.sqrt(2) ** n,
            3: lambda x, _, label=label: label if all(x) else 1,
            4: lambda x, _: sum(x) == 1,
            5: lambda x, _: sum(x) == 1,
            6: lambda x, _, label=label: (not any(x)) + label * all(x),
        }.get(g.type(v))
        parts.append((tabulate(2, n, 0, entry), names) if entry else (np.eye(2), [*names, f"open {v}"]))
    result = contract(parts, [f"open {v}" for v in (*g.outputs(), *g.inputs())])
    return result.reshape(2 ** len(g.outputs()), -1) * g.scalar.to_number()


def gate_matrix(name, d, factor=None, angles=None, images=None, levels=None, theta=None, phi=0, matrix=None):
    def rotation():
        result, c, s = np.eye(d, dtype=complex), math.cos(math.pi * theta / 2), math.sin(math.pi * theta / 2)
        turn = cmath.exp(1j * math.pi * phi)
        result[np.ix_(levels, levels)] = [[c, -1j * s / turn], [-1j * s * turn, c]]
        return result

    def diagonal(values):
        return np.diag(list(values))

    def permutation(wires, image):
        result = np.zeros((d,) * (2 * wires))
        for digits in itertools.product(range(d), repeat=wires):
            result[(*(x % d for x in image(*digits)), *digits)] = 1
        return result.reshape(d**wires, -1)

    t_values = {2: [1, omega(8, 1)], 3: [1, omega(9, 1), omega(9, -1)]}.get(
        d, [omega(d, k**3) for k in range(d)]
    )
    return {
        "X": lambda: permutation(1, lambda k: [k + 1]),
        "Z": lambda: diagonal(omega(d, k) for k in range(d)),
        "H": lambda: tabulate(d, 1, 1, lambda i, o: omega(d, i[0] * o[0])) / math.sqrt(d),
        "S": lambda: diagonal(
            omega(d, k * k * pow(2, -1, d)) if d % 2 else omega(2 * d, k * k) for k in range(d)
        ),
        "T": lambda: diagonal(t_values),
        "SUM": lambda: permutation(2, lambda c, t: [c, c + t]),
        "CZ": lambda: diagonal(omega(d, a * b) for a in range(d) for b in range(d)),
        "TOF": lambda: permutation(3, lambda a, b, t: [a, b, t + a * b]),
        "CCZ": lambda: diagonal(omega(d, math.prod(x)) for x in itertools.product(range(d), repeat=3)),
        "SWAP": lambda: permutation(2, lambda a, b: [b, a]),
        "MUL": lambda: permutation(1, lambda k: [factor * k]),
        "PHASE": lambda: diagonal([1, *(cmath.exp(1j * math.pi * angle) for angle in angles)]),
        "PERM": lambda: permutation(1, lambda k: [images[k]]),
        "ROT": rotation,
        "UNITARY": lambda: np.array(matrix),
    }[name]()


def run_gates(state, d, gates):
    """Apply (name, wires, options) gates to the leading axes of a tensor."""
    for name, wires, options in gates:
        options = dict(options)
        power, controls = options.pop("power", 1), options.pop("controls", {})
        gate = np.linalg.matrix_power(gate_matrix(name, d, **options), power)
        for wire, level in controls.items():
            at_level = np.diag(np.arange(d) == level)
            gate = np.kron(at_level, gate) + np.kron(np.eye(d) - at_level, np.eye(len(gate)))
            wires = [wire, *wires]
        gate = gate.reshape((d,) * (2 * len(wires)))
        state = np.tensordot(gate, state, (list(range(len(wires), 2 * len(wires))), wires))
        state = np.moveaxis(state, range(len(wires)), wires)
    return state


def circuit_matrix(n, d, gates):
    return run_gates(np.eye(d**n).reshape((d,) * n + (-1,)), d, gates).reshape(d**n, -1)


def assert_close(actual, expected):
    """For tensors whose entries are of order 1 or zero."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-9 * max(1, np.abs(expected).max()))


def graph_like_tensor(g):
    """For green vertices and Hadamards alone: a sum over one level for each green vertex."""
    d, greens = g.dim, [v for v in g.vertices() if type(g.generator(v)).__name__ in ("ZBox", "ZSpider")]
    levels = dict(zip(greens, np.ix_(*[range(d)] * len(greens)), strict=True))
    terms = np.full((d,) * len(greens), g.scalar.to_number())
    for v in g.vertices():
        if v in greens:
            terms *= np.array(green_vector(g.generator(v), d))[levels[v]]
        elif v not in g.outputs():
            a, b = g.neighbors(v)
            terms *= np.exp(2j * np.pi * g.generator(v).weight * levels[a] * levels[b] / d) / math.sqrt(d)
    result = np.zeros((1,) + (d,) * len(g.outputs()), complex)
    index = [levels[u] + np.zeros(terms.shape, int) for v in g.outputs() for u in g.neighbors(v)]
    np.add.at(result, (np.zeros(terms.shape, int), *index), terms)
    return result[0]


def assert_same_up_to_phase(actual, expected):
    place = np.unravel_index(np.argmax(abs(expected)), expected.shape)
    phase = actual[place] / expected[place]
    assert abs(abs(phase) - 1) < 1e-9
    assert_close(actual, phase * expected)
