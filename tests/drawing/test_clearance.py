"""No wire runs through a vertex that it does not touch, or through a W's tip: read back from SVG and TikZ."""

import random
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.drawing.scene import LILAC
from pyzx_zxw.formats.tikz import strands, syntax
from tests import randoms

SVG = "{http://www.w3.org/2000/svg}"
q = zxw.Calculus(3)


def points(text):
    return np.array([complex(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)])


def sampled(path):
    p, parts = points(path), []
    for a, b, c, d in [p[i : i + 4] for i in range(0, len(p) - 3, 3)] if "C" in path else [p[[0, 0, 1, 1]]]:
        t = np.linspace(0, 1, 3 + int(abs(b - a) + abs(c - b) + abs(d - c)))
        parts.append((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)
    return np.concatenate(parts)


def drawn(g, **options):
    """The wires as points, the vertices as the corners of boxes, and the tips of the Ws."""
    root = ElementTree.fromstring(zxw.draw(g, wrap=False, **options).to_svg())
    wires = [sampled(part) for path in root.iter(f"{SVG}path") for part in path.get("d").split("M")[1:]]
    boxes, tips = [], []
    for x in root.iter(f"{SVG}rect"):
        if x.get("fill") not in ("#fff", LILAC):
            corner = complex(float(x.get("x")), float(x.get("y")))
            boxes.append((corner, corner + complex(float(x.get("width")), float(x.get("height")))))
    for x in root.iter(f"{SVG}polygon"):
        p = points(x.get("points"))
        if np.ptp(p.real) > 10:  # Anything smaller is an arrowhead.
            boxes.append((complex(p.real.min(), p.imag.min()), complex(p.real.max(), p.imag.max())))
            tips += [p[0]] * (len(p) == 3)
    return wires, boxes, tips


def assert_clear(g, **options):
    wires, boxes, tips = drawn(g, **options)
    for wire in wires:
        for low, high in boxes:
            x, y = wire.real, wire.imag
            is_outside = (x < low.real) | (x > high.real) | (y < low.imag) | (y > high.imag)
            # It may be inside only where it starts or ends.
            outside = np.flatnonzero(is_outside)
            assert not len(outside) or is_outside[outside[0] : outside[-1]].all(), (low, wire[[0, -1]])
    for tip in tips:
        near = [wire for wire in wires if abs(wire - tip).min() < 2.5]
        assert len(near) == 1 and abs(near[0][[0, -1]] - tip).min() < 0.2, tip


def assert_figure_is_clear(g):
    text = g.to_tikz()
    picture = syntax.parse(text)
    for node in picture.nodes:
        node.style = node.style.replace("wdim", "none")
    for strand in strands.follow(picture.edges):
        p = np.array(strand.points)
        line = (p[:-1, None] + np.linspace(0, 1, 200 if len(p) == 2 else 12) * np.diff(p)[:, None]).ravel()
        for node in picture.nodes:
            if node.style not in ("none", "hweight") and node not in [end.node for end in strand.ends]:
                assert abs(line - node.at).min() > 0.17, node.name
    assert zxw.Graph.from_tikz(text).to_json() == g.to_json()


def pipeline(seed):
    rng = random.Random(seed)
    d = (2, 3, 4, 6, 5)[seed % 5]
    make = zxw.generate.cliffords if d in (4, 6) else zxw.generate.cliffordT
    g = make(rng.randint(2, 4), rng.randint(15, 60), d, seed=seed)
    rng.choice([zxw.full_reduce, zxw.full_reduce, zxw.basic_simp, zxw.to_graph_like, zxw.spider_simp])(g)
    return g


def scattered(seed):
    """Loops, parallel and bent wires, at positions that a user chose without care."""
    rng = random.Random(seed)
    g = randoms.diagram(rng, 3, size=12)
    cells = rng.sample(range(64), g.num_vertices()) if seed % 2 and g.num_vertices() <= 64 else []
    for v, cell in zip(list(g.vertices()), cells, strict=False):
        g.set_position(v, *divmod(cell, 8))
    return g


def mixed(seed):
    g = randoms.mixed_diagram(random.Random(seed), (2, 3, 4, 6) if seed % 3 else (1, 2, 3), size=2 + seed % 7)
    if seed % 4 == 1:
        zxw.full_reduce(g)
    return g


def hamiltonian(seed):
    rng = random.Random(seed)
    terms = [
        (1, {i: rng.choice(["a", "adag", "n", "X", "Z"]) for i in rng.sample(range(3), 2)}) for _ in range(2)
    ]
    return zxw.hamiltonian(3, 3, terms)


@pytest.mark.parametrize(("make", "count"), [(pipeline, 15), (scattered, 60), (hamiltonian, 6), (mixed, 40)])
def test_wires_keep_clear(make, count):
    for seed in range(count):
        g = make(seed)
        assert_clear(g, h_edge_draw="box" if seed % 4 == 3 else "blue")
        assert_figure_is_clear(g)


def test_wires_keep_clear_in_constructions():
    hopping = zxw.hamiltonian(2, 3, [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})])
    matrices = q.matrix(np.arange(81).reshape(9, 9)) >> q.swap() >> q.matrix(np.eye(9)[::-1] * 2)
    for g in hopping, hopping.transpose(), zxw.normalise(q.hadamard()).result, zxw.controlled(matrices):
        assert_clear(g)
        assert_figure_is_clear(g)


def test_a_wire_finds_its_way_through_a_wall():
    g = zxw.Graph(3)
    for qubit in range(-4, 5):
        g.add_vertex(zxw.ZBox([12345, 67890]), qubit / 2, 2)
    u, v = g.add_vertex(zxw.ZBox(), 0, 0), g.add_vertex(zxw.XSpider(), 0, 4)
    g.add_edges([(u, v)] * 3)
    g.set_position(u, 0, 0)
    assert_clear(g)
    assert len({wire.tobytes() for wire in drawn(g)[0]}) == 3
