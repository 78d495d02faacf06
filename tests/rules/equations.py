"""Random instances of each equation, written with the public API, and surroundings for them."""

import math
import random
from fractions import Fraction
from functools import reduce
from operator import matmul
from typing import NamedTuple

import pyzx as zx

import pyzx_zxw as zxw
from tests import randoms

OTHER = {"in": "out", "out": "in"}
RULES = (
    zxw.rules.AXIOMS | zxw.rules.DEFINITIONS | zxw.rules.DERIVED | zxw.rules.SHORTCUTS | zxw.rules.CLIFFORD
)


class Instance(NamedTuple):
    left: zxw.Graph
    right: zxw.Graph
    # What the reverse needs to be told, to give this left side back. None if it is tested apart.
    options: dict | None


def instance(name, d, rng):
    q = zxw.Calculus(d)
    Z, X, W, H, mu = q.z_box, q.x_spider, q.w_node, q.hadamard, q.multiplier
    wire, D, V, M, empty = q.identity(), q.dualiser(), q.v_box(), q.m_box(), q.identity(0)
    n, m = rng.choice([(1, 1), (1, 2), (2, 1), (2, 2), (2, 2), (3, 2), (2, 3), (1, 3)][: 5 if d > 4 else 8])
    any_n, any_m, k, e = rng.randrange(4), rng.randrange(3), rng.randrange(d), rng.randrange(-d, d)
    unit = rng.choice([u for u in range(1, d) if math.gcd(u, d) == 1])
    a, b = (randoms.green(rng, d) for _ in range(2))
    av, bv = a.vector(d), b.vector(d)
    coin = rng.random() < 0.5

    def beside(parts):
        return reduce(matmul, parts, empty)

    def copies(part, count):
        return beside([part] * count)

    def K(r, inputs, outputs):
        return q.z_spider(inputs, outputs, [Fraction(2 * r * j, d) for j in range(1, d)])

    def scaled(g, power=0, factor=1):
        g = g.copy()
        g.scalar.add_dim_power(power)
        g.scalar.add_float(factor)
        return g

    def cross(parts, join):
        g, width = beside(parts), parts[0].num_outputs()
        g.set_outputs([v for j in range(width) for v in g.outputs()[j::width]])
        return g >> copies(join, width)

    def fan(branches):
        return W(len(branches)) >> beside(branches) >> X(len(branches), 1)

    def K2():
        c = a if av[-k] else zxw.ZBox()
        v = c.vector(d)
        right = Z(1, any_n, [v[j - k] / v[-k] for j in range(1, d)]) >> copies(X(1, 1, k), any_n)
        return X(1, 1, k) >> Z(1, any_n, c), scaled(right, 0, v[-k]), {"k": k}

    def HD():
        rows = cross([X(0, 1, 1) >> W(d), X(1, d) >> beside(mu(-r).transpose() for r in range(d))], Z(2, 1))
        return scaled(rows >> beside(M >> K(r, 1, 1) for r in range(d)) >> X(d, 1), -1), H(), {}

    def KZ():
        weights = [rng.randrange(1, d) for _ in range(n)]
        guard = X(0, n) >> beside(mu(w).transpose() for w in weights)
        left = ((X(0, 1, 1) >> W(n + 1)) @ guard) >> (wire @ cross([q.identity(n)] * 2, Z(2, 1)))
        return left, X(0, 1, 1) @ copies(X(0, 1), n), {"weights": weights}

    def WW():
        square = cross([W(m)] * n, W(n).transpose())
        return cross([W(m), W(n).transpose() >> W(m)], Z(2, 1)), cross([W(m), square], Z(2, 1)), {}

    def trialgebra():
        greens = wire @ cross([q.identity(n)] * 2, Z(2, 1, a))
        return (W(n + 1) @ X(1, n)) >> greens, (W(n + 1) @ W(n)) >> greens, {}

    def conjugated(weight, middle):
        return copies(H(weight), any_n) >> middle >> copies(H(-weight), any_m)

    count = any_n + any_m
    table = {
        "S1": lambda: (Z(any_n, n, a) >> Z(n, any_m, b), Z(any_n, any_m, (av * bv)[1:]), None),
        "S2": lambda: (Z(1, 1) if coin else X(1, 1), wire, {"form": "green" if coin else "pink"}),
        "D1": lambda: (Z(any_n, 1, a) >> D, copies(D, any_n) >> Z(any_n, 1, av[:0:-1]), {}),
        "Ept": lambda: (X(0, 1) >> Z(1, 0, a), empty, {"label": a}),
        "B2": lambda: (cross([Z(1, m)] * n, X(n, 1)), X(n, 1) >> Z(1, m), {}),
        "K0": lambda: (X(0, 1, k) >> Z(1, any_n), copies(X(0, 1, k), any_n), {"k": k}),
        "K1": lambda: (X(1, 1, k) >> Z(1, any_n), Z(1, any_n) >> copies(X(1, 1, k), any_n), {"k": k}),
        "K2": K2,
        "Zer": lambda: (Z(0, n, 0), copies(X(0, 1), n), {}),
        "P1": lambda: (H() >> H(), D, {}) if coin else (mu(-1).transpose(), D, {"form": "multiplier"}),
        "H1": lambda: (conjugated(-1, K(k, any_n, any_m)), conjugated(1, K(-k, any_n, any_m)), {}),
        "Pcy": lambda: (Z(1, 1, a) >> W(any_n), W(any_n) >> copies(Z(1, 1, a), any_n), {"label": a}),
        "Sym": lambda: (W(any_n), W(any_n), {}),
        "BZW": lambda: (cross([W(any_m)] * n, Z(n, 1)), Z(n, 1) >> W(any_m), {}),
        "AD": lambda: (W() >> (Z(1, 0, a) @ Z(1, 0, b)), Z(1, 0, (av + bv)[1:]), {"label": a}),
        "Aso": lambda: (W() >> (W() @ wire), W() >> (wire @ W()), {}),
        "WW": WW,
        "Bs0": lambda: (X(0, 1) >> W(any_n), copies(X(0, 1), any_n), {}),
        "Bsj": lambda: (
            X(0, 1, k) >> W() >> (Z(1, 0) @ wire),
            Z(0, 1, [int(j == -k % d) for j in range(1, d)]),
            {},
        ),
        "TA": lambda: (cross([W(n), X(1, n)], Z(2, 1)), cross([W(n), W(n)], Z(2, 1)), {}),
        "HD": HD,
        "ZV": lambda: (Z(0, 1, a) >> V, Z(0, 1, [av[-1]] * (d - 1)), {"label": a}),
        "VA": lambda: (fan([Z(1, 1, av[i]) >> mu(-i) for i in range(1, d)]), V >> Z(1, 1, a), {}),
        "VW": lambda: (V >> W(any_n), W(any_n) >> copies(V, any_n), {}),
        "KZ": KZ,
        "H†": lambda: (H(-1), H() >> H() >> H(), {}),
        "HW": lambda: (H(e), mu(e) >> H(), {}),
        "HZ": lambda: (X(any_n, any_m, k), scaled(conjugated(-1, K(k, any_n, any_m)), count - 2), {}),
        "Du": lambda: (D, (wire @ X(0, 2)) >> (q.cup() @ wire), {}),
        "WN": lambda: (W(n + 2), W(n + 1) >> (W() @ q.identity(n)), {}),
        "YT": lambda: (q.triangle(coin), W() >> (Z(1, 0, [(-1) ** coin] * (d - 1)) @ wire), {}),
        "Mu": lambda: (mu(k), Z(1, k) >> X(k, 1), {}),
        "VB": lambda: (V, Z(1, 1, 1) >> fan([mu(-i) for i in range(1, d)]), {}),
        "MB": lambda: (M, Z(1, 1, 1) >> fan([mu(-i) for i in range(1, d + 1)]), {}),
        "S4": lambda: (X(any_n, 1, k) >> X(1, any_m, e), X(any_n, any_m, k + e), None),
        "HX": lambda: (K(k, any_n, any_m), scaled(conjugated(1, X(any_n, any_m, k)), 2 - count), {}),
        "B3": lambda: (K(k, 0, 1) >> X(1, n), copies(K(k, 0, 1), n), {}),
        "Hopf": lambda: (Z(n, d, a) >> X(d, 1, k), Z(n, 0, a) @ X(0, 1, k), {}),
        "hadamard_inverse": lambda: (H(unit) >> H(-unit), wire, {"weight": unit}),
        "dualiser_inverse": lambda: (D >> D, wire, {}),
        "triangle_inverse": lambda: (q.triangle(coin) >> q.triangle(not coin), wire, {"inverse": coin}),
        "multiplier_product": lambda: (mu(k) >> mu(e), mu(k * e), {"factors": [k, e]}),
        "multiplier_through_green": lambda: (
            mu(e) >> Z(1, any_n),
            Z(1, any_n) >> copies(mu(e), any_n),
            {"m": e},
        ),
        "multiplier_through_pink": lambda: (
            X(any_n, 1) >> mu(e),
            copies(mu(e), any_n) >> X(any_n, 1),
            {"m": e},
        ),
        "multiplier_through_hadamard": lambda: (mu(e) >> H(k), H(k) >> mu(e).transpose(), {}),
        "basis_copy": lambda: (
            X(0, 1, k) >> Z(1, any_n, a if av[-k] else None),
            scaled(copies(X(0, 1, k), any_n), 0, av[-k] or 1),
            {"label": a if av[-k] else None, "k": k},
        ),
        "w_unit": lambda: (W() >> (wire @ X(1, 0)), wire, {}),
        "trialgebra": trialgebra,
    }
    return Instance(*table[name]()) if name else list(table)


NAMES = instance(None, 2, random.Random(0))


def surround(side, seed):
    """The side inside a random diagram, and the ids that its inner vertices have there.

    Its free legs go to boundaries, to other vertices or to each other. The same seed gives the other side
    of the equation the same surroundings. Ids and wires come in any order, and legs on any side that means
    the same.
    """
    rng, d = random.Random(seed), side.dim
    boundaries = [*side.inputs(), *side.outputs()]
    nodes = {("side", v): side.generator(v) for v in side.vertices() if v not in boundaries}
    wires = [
        [(("side", v), x) for v, x in zip(side.edge_st(edge), side.edge_sides(edge), strict=True)]
        for edge in side.edges()
    ]
    loose = [("side", v) for v in boundaries]
    for i in range(rng.choice([0, 1, 2])):
        nodes["extra", i], sides = randoms.vertex(rng, d, rng.choice("ZZZXWHmTV"))
        loose += [(("extra", i), x) for x in sides]
    ends = [("end", i) for i in range(rng.randint(1, 3))]
    ends += [("end", 3)] * ((len(loose) + len(ends)) % 2)
    nodes |= dict.fromkeys(ends, zx.VertexType.BOUNDARY)
    loose += [(end, "in") for end in ends]
    rng.shuffle(loose)
    wires += [loose[i : i + 2] for i in range(0, len(loose), 2)]
    wires, closed_loops = _spliced(wires, {("side", v) for v in boundaries})

    g, ids, turned = zxw.Graph(d), {}, {}
    for key in rng.sample(list(nodes), len(nodes)):
        generator = nodes[key]
        turned[key] = isinstance(generator, zxw.XSpider | zxw.ZBox | zxw.Hadamard) and rng.random() < 0.3
        if turned[key] and isinstance(generator, zxw.XSpider):
            generator = zxw.XSpider(-generator.k)
        ids[key] = g.add_vertex(generator, rng.randrange(5), rng.randrange(5))
    for wire in rng.sample(wires, len(wires)):
        ports = [(ids[key], OTHER[x] if turned[key] else x) for key, x in rng.sample(wire, 2)]
        vertices, sides = zip(*ports, strict=True)
        g.add_edge(vertices, sides=sides)
    g.set_outputs([ids[end] for end in ends])
    g.scalar.mult_with_scalar(side.scalar)
    g.scalar.add_dim_power(2 * closed_loops)
    return g, [ids[key] for key in nodes if key[0] == "side"]


def _spliced(wires, joints):
    """Join the two wires that end on each joint."""
    closed_loops = 0
    for joint in sorted(joints):

        def is_here(port, joint=joint):
            return joint in (port, port[0])

        here = [wire for wire in wires if any(map(is_here, wire))]
        wires = [wire for wire in wires if not any(map(is_here, wire))]
        if len(here) == 1:
            closed_loops += 1
        else:
            wires.append([port for wire in here for port in wire if not is_here(port)])
    return wires, closed_loops
