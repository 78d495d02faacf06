"""Seeded random diagrams, circuits and PyZX graphs."""

import collections
import math
import random
from fractions import Fraction

import numpy as np
import pyzx as zx
import scipy.sparse
from hypothesis import strategies as st

import pyzx_zxw as zxw
from tests import oracle

DIMS = (2, 3, 4, 5, 6, 9)
rngs = st.integers(0, 2**32).map(random.Random)


def number(rng):
    return rng.choice(
        [
            *(0, 1, -1, 2, 1j, Fraction(-2, 3), rng.uniform(-2, 2), complex(rng.gauss(), rng.gauss())),
            zxw.Polar(Fraction(3, 2), Fraction(rng.randrange(12), 6)),
        ]
    )


def angles(rng, d):
    choices = [lambda: Fraction(rng.randrange(-12, 12), 6), lambda: rng.uniform(-3, 3)]
    kinds = rng.choice([choices[:1], choices[1:], choices])
    return [rng.choice(kinds)() for _ in range(d - 1)]


def green(rng, d):
    return rng.choice(
        [
            zxw.ZBox,
            zxw.ZBox,
            lambda: zxw.ZBox(number(rng)),
            lambda: zxw.ZBox([number(rng) for _ in range(d - 1)]),
            lambda: zxw.ZBox([complex(rng.gauss(), rng.gauss()) for _ in range(d - 1)]),
            lambda: zxw.ZSpider(angles(rng, d)),
            lambda: zxw.ZSpider.stabiliser(d, rng.randrange(d), rng.randrange(2 * d)),
        ]
    )()


def matrix(rng, d, is_exact=False):
    """A matrix vertex and the sides of its legs. Some are sparse, and some are gates or have controls."""
    widest = 2 if d < 4 else 1
    controls = [rng.randrange(d) for _ in range(rng.choice([0, 0, 1]))]
    outputs = rng.randint(0, widest - len(controls) * (d < 4))
    inputs = outputs if controls or rng.random() < 0.6 else rng.randint(0, widest)
    values = [0, 0, 1, -1, 2, Fraction(1, 3), zxw.sqrt(2)] if is_exact else [0, 1, 0.3, -1.1j, 0.5 + 0.7j]
    array = [rng.choices(values, k=d**inputs) for _ in range(d**outputs)]
    if inputs == outputs > 0 and rng.random() < 0.4:
        if is_exact:
            array = np.eye(d**inputs, dtype=int)[rng.sample(range(d**inputs), d**inputs)]
        else:
            array = oracle.circuit_matrix(inputs, d, gates(rng, inputs, d, rng.randint(1, 3)))
    elif not is_exact and rng.random() < 0.4:
        array = scipy.sparse.csr_array(np.array(array))
    counts = ("in", inputs + len(controls)), ("out", outputs + len(controls))
    return zxw.Matrix(array, d, controls=controls), [f"{x}{i or ''}" for x, n in counts for i in range(n)]


def vertex(rng, d, kind):
    """A generator, and the sides of its legs."""
    sides = [rng.choice(["in", "out"]) for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4]))]
    any_two, directed = [rng.choice(["in", "out"]) for _ in range(2)], ["in", "out"]
    value = rng.choice([0, 1, -1, rng.randrange(-d, 2 * d), rng.randrange(d)])
    return {
        "Z": lambda: (green(rng, d), sides),
        "X": lambda: (zxw.XSpider(value), sides),
        "s": lambda: (stabiliser(rng, d), sides),
        "x": lambda: (zxw.XSpider(value), any_two[:1]),
        "z": lambda: (green(rng, d), any_two[:1]),
        "k": lambda: (zxw.ZSpider.stabiliser(d, value), any_two[:1]),
        "W": lambda: (zxw.W(), ["in", *["out"] * min(len(sides), 3)]),
        "H": lambda: (zxw.Hadamard(value), any_two),
        "D": lambda: (zxw.Dualiser(), any_two),
        "m": lambda: (zxw.Multiplier(value), directed),
        "T": lambda: (zxw.Triangle(rng.random() < 0.5), directed),
        "V": lambda: (zxw.VBox(), directed),
        "M": lambda: (zxw.MBox(), directed),
        "U": lambda: matrix(rng, d),
        "E": lambda: matrix(rng, d, is_exact=True),
    }[kind]()


def diagram(rng, d, kinds="ZZZXXWHDmTVM", size=6, inputs=None, outputs=None):
    """Legs are paired at random, which gives bent wires, parallel wires and loops."""
    g, legs = zxw.Graph(d), []
    inputs, outputs = (rng.randrange(3) if n is None else n for n in (inputs, outputs))

    def add(generator, sides):
        v = g.add_vertex(generator, rng.randrange(5), rng.randrange(5))
        legs.extend((v, side) for side in sides)
        return v

    for _ in range(rng.randint(1, size)):
        add(*vertex(rng, d, rng.choice(kinds)))
    g.set_inputs([add(zx.VertexType.BOUNDARY, ["out"]) for _ in range(inputs)])
    g.set_outputs([add(zx.VertexType.BOUNDARY, ["in"]) for _ in range(outputs)])
    if len(legs) % 2:
        add(green(rng, d), ["in"])
    rng.shuffle(legs)
    for (u, u_side), (v, v_side) in zip(legs[::2], legs[1::2], strict=True):
        g.add_edge((u, v), sides=(u_side, v_side))
    g.scalar.add_float(number(rng) or 1)
    g.scalar.add_dim_power(rng.randint(-1, 1))
    return g


def mixed_diagram(rng, dims=(2, 3, 4), kinds="ZZXXWHDmTxzBBBSSU", size=6, inputs=None, outputs=None):
    """Also B, a mixed box; S, a splitter; and U, a mixed matrix. `inputs` and `outputs` list dimensions."""
    g, legs = zxw.Graph(), collections.defaultdict(list)
    inputs, outputs = (rng.choices(dims, k=rng.randrange(3)) if x is None else x for x in (inputs, outputs))

    def add(generator, sides, shape):
        v = g.add_vertex(generator, rng.randrange(5), rng.randrange(5), dim=min(shape or dims))
        for side, d in zip(sides, shape, strict=True):
            legs[d].append((v, side))
        return v

    def add_box(shape):
        box = green(rng, min(shape)) if min(shape) > 1 else zxw.ZBox()
        add(box, rng.choices(["in", "out"], k=len(shape)), shape)

    def add_ordered(box):
        ends = ("in", box.input_dims), ("out", box.output_dims)
        add(box, [f"{x}{i or ''}" for x, some in ends for i in range(len(some))], ends[0][1] + ends[1][1])

    for kind in rng.choices(kinds, k=rng.randint(1, size)):
        if kind == "B":
            add_box(rng.choices(dims, k=rng.randint(2, 3)))
        elif kind == "S":
            pairs = [(m, n) for m in dims for n in dims if m * n <= max(6, *dims)] or [(2, 2)]
            add_ordered(zxw.Splitter(*rng.choice(pairs), rng.random() < 0.5))
        elif kind == "U":
            ins, outs = rng.choices(dims, k=rng.randint(1, 2)), rng.choices(dims, k=1)
            controls = [] if len(ins) < 2 or ins[0] == 1 or rng.random() < 0.5 else [rng.randrange(ins[0])]
            outs = ins if controls else outs
            rows, columns = (math.prod(x[len(controls) :]) for x in (outs, ins))
            array = [rng.choices([0, 0, 1, -1, 2, Fraction(1, 3)], k=columns) for _ in range(rows)]
            add_ordered(zxw.Matrix(array, (ins, outs), controls=controls))
        else:
            generator, sides = vertex(rng, d := rng.choice([d for d in dims if d > 1]), kind)
            if sides:
                add(generator, sides, [d] * len(sides))
            else:
                g.add_vertex(generator, dim=d)
    g.set_inputs([add(zx.VertexType.BOUNDARY, ["out"], [d]) for d in inputs])
    g.set_outputs([add(zx.VertexType.BOUNDARY, ["in"], [d]) for d in outputs])
    odd = [d for d in legs if len(legs[d]) % 2]
    for i in range(0, len(odd), 2):
        add_box(odd[i : i + 2])
    for d, some in legs.items():
        rng.shuffle(some)
        for (u, u_side), (v, v_side) in zip(some[::2], some[1::2], strict=True):
            g.add_edge((u, v), sides=(u_side, v_side), dim=d)
    g.scalar.add_float(number(rng) or 1)
    return g


def gates(rng, n, d, count):
    """(name, wires, options) for every gate that exists at this d."""
    names = ["X", "Z", "H", "H", "S", "MUL", "PHASE"] + ["T"] * (d in (2, 3, 5, 7, 17))
    names += ["SUM", "SUM", "CZ", "SWAP"] * (n > 1)
    result = []
    for name in rng.choices(names, k=count):
        options = {"power": rng.choice([1, 1, -1, rng.randint(-2 * d, 2 * d)])}
        if name == "MUL":
            options["factor"] = rng.choice([m for m in range(-d, d) if math.gcd(m, d) == 1])
        if name == "PHASE":
            options["angles"] = angles(rng, d)
        result.append((name, rng.sample(range(n), 2 if name in ("SUM", "CZ", "SWAP") else 1), options))
    return result


def unitary(rng, side):
    return np.linalg.qr(
        np.array([[complex(rng.gauss(), rng.gauss()) for _ in range(side)] for _ in range(side)])
    )[0]


def any_gates(rng, n, d, count, widest=2):
    """From the whole gate set, some with controls."""
    result = []
    for name, wires, options in gates(rng, n, d, count):
        kind, power = (
            rng.choice(["", "", "PERM", "ROT", "UNITARY", "named"]),
            {"power": rng.choice([1, 1, -1, 2, 0])},
        )
        if kind == "PERM":
            name, wires, options = kind, wires[:1], {"images": rng.sample(range(d), d), **power}
        elif kind == "ROT":
            theta, phi = angles(rng, 3)
            name, wires = kind, wires[:1]
            options = {"levels": rng.sample(range(d), 2), "theta": theta, "phi": phi, **power}
        elif kind == "UNITARY":
            name, wires = kind, wires[: rng.randint(0, widest if d < 5 else 1)]
            options = {"matrix": unitary(rng, d ** len(wires)), **power}
        elif kind == "named":
            matrix = oracle.circuit_matrix(len(wires), d, [(name, list(range(len(wires))), options)])
            name, options = "UNITARY", {"matrix": matrix * rng.choice([1, 1, 1j, np.exp(0.3j)])}
        others = rng.sample([wire for wire in range(n) if wire not in wires], n - len(wires))
        controls = {wire: rng.randrange(d) for wire in others[: rng.choice([0, 0, 1, 2])]}
        result.append((name, wires, {**options, "controls": controls}))
    return result


def circuit(n, d, gate_list):
    c = zxw.Circuit(n, d)
    for name, wires, options in gate_list:
        c.add_gate(name, *wires, **options)
    return c


def qubit_graph(rng, backend):
    """Every PyZX vertex and edge type. A multigraph gets loops and parallel edges too."""
    g, inner = zx.Graph(backend), []
    g.set_auto_simplify(False)
    for _ in range(rng.randint(1, 7)):
        kind, place = rng.choice("ZZZXXXHHBWw"), (rng.randrange(4), rng.randint(1, 5))
        phase = rng.choice([0, 0, 1, Fraction(rng.randrange(16), 8)])
        if kind in "ZXH":
            v = g.add_vertex(zx.VertexType["H_BOX" if kind == "H" else kind], *place, phase)
            if kind == "H" and rng.random() < 0.4:
                g.set_vdata(v, "label", complex(number(rng)))
        elif kind == "B":
            v = g.add_vertex(zx.VertexType.Z_BOX, *place)
            g.set_vdata(v, "label", rng.choice([0, 1, 2, Fraction(1, 3), 0.3 - 1j]))
        else:
            start, v = (g.add_vertex(t, *place) for t in (zx.VertexType.W_INPUT, zx.VertexType.W_OUTPUT))
            g.add_edge((start, v), zx.EdgeType.W_IO)
            if inner and kind == "W":
                g.add_edge((rng.choice(inner), start), zx.EdgeType(rng.choice([1, 1, 2])))
        inner.append(v)
    for _ in range(rng.randint(0, len(inner) + 2)):
        u, v = rng.choices(inner, k=2)
        if backend == "multigraph" or not (u == v or g.connected(u, v)):
            g.add_edge((u, v), zx.EdgeType(rng.choice([1, 1, 2])))
    for row, declare in (0, g.set_inputs), (6, g.set_outputs):
        boundaries = tuple(g.add_vertex(zx.VertexType.BOUNDARY, q, row) for q in range(rng.randrange(3)))
        for v in boundaries:
            g.add_edge((v, rng.choice(inner)), zx.EdgeType(rng.choice([1, 1, 2])))
        declare(boundaries)
    g.scalar.add_power(rng.randint(-2, 2))
    g.scalar.add_phase(Fraction(rng.randrange(8), 4))
    if rng.random() < 0.3:
        g.scalar.add_node(Fraction(rng.choice([1, 2, 6]), 4))
        g.scalar.add_float(0.7 - 0.2j)
        g.scalar.multiply_sum_of_phases({0: 2, Fraction(1, 4): -1})
    return g


def snapshot(g):
    """Everything a graph holds, also one that is not well formed."""
    return (
        [(v, repr(g.generator(v)), g.qubit(v), g.row(v), g.vdata_dict(v)) for v in g.vertices()],
        [(g.edge_st(e), g.edge_sides(e), g.edata_dict(e)) for e in g.edges()],
        ([*map(g.vertex_dim, g.vertices())], g.inputs(), g.outputs(), g.scalar.copy()),
    )


def stabiliser(rng, d):
    """A stabiliser label, in one of the ways it may be entered."""
    spider = zxw.ZSpider.stabiliser(d, rng.randrange(d), rng.choice([0, rng.randrange(2 * d)]))
    forms = [spider] * 4 + [zxw.ZSpider([float(a) for a in spider.angles]), zxw.ZBox(spider.vector(d)[1:])]
    return rng.choice(forms)


def graph_like(rng, d, size=5, open_ends=2, others=0.25, factor=1):
    """Green spiders and weighted Hadamards. A share of `others` have any label; weights favour `factor`."""
    g = zxw.Graph(d)
    labels = (green(rng, d) if rng.random() < others else stabiliser(rng, d) for _ in range(size))
    spiders = [g.add_vertex(label, rng.randrange(9), rng.randrange(9)) for label in labels]
    density = rng.choice([0.3, 0.5, 0.8])
    for i, u in enumerate(spiders):
        if factor > 1 and rng.random() > others:
            g.set_generator(
                u, zxw.ZSpider.stabiliser(d, factor * rng.randrange(d), factor * rng.randrange(d))
            )
        for v in spiders[:i]:
            if rng.random() < density:
                box = g.add_vertex(zxw.Hadamard(rng.choice([1, *[factor] * 5]) * rng.randrange(1, d)))
                g.add_edges([(u, box), (box, v)])
                g.scalar.add_dim_power(1)
    ends = [g.add_vertex(zx.VertexType.BOUNDARY) for _ in range(open_ends)]
    g.add_edges([(rng.choice(spiders), end) for end in ends])
    g.set_outputs(ends)
    return g


def clifford_gates(rng, n, count):
    names = rng.choices(["H", "S", "X", "SUM", "CZ"][: 5 if n > 1 else 3], k=count)
    return [(x, rng.sample(range(n), 1 + (len(x) > 1)), {"power": rng.randint(-3, 3)}) for x in names]
