"""Exact numbers in plain text, pictures and TikZ. What is shown is read back as a number."""

import cmath
import math
import random
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx

import pyzx_zxw as zxw
from tests.drawing.test_pictures import texts
from tests.formats.test_tikz import on_a_wire

FIXTURES = Path(__file__).parents[1] / "formats" / "fixtures"
DIMS = (2, 3, 4, 5, 6, 7, 9, 12)
Q, W = zxw.Calculus(5), zxw.omega(5)


def value(text, dim):
    lowered = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−·", "-0123456789-*")
    text = re.sub("(?<![⁻⁰¹²³⁴⁵⁶⁷⁸⁹])(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text).translate(lowered)
    text = re.sub(r"√(\d+)", r"r(\1)", text.replace("e^(", "exp(").replace("^", "**"))
    text = re.sub(r"(?<=[\di)])(?=[iωπr])", "*", text)
    names = {"r": math.sqrt, "exp": cmath.exp, "i": 1j, "π": math.pi, "ω": cmath.exp(2j * math.pi / dim)}
    return eval(text, names)


def exact_number(rng, dim):
    def term():
        size = Fraction(rng.choice([1, 1, -1, 2, -3, dim]), rng.choice([1, 1, 2, dim]))
        root = zxw.omega(rng.choice([dim, dim, 4, 8])) ** rng.randrange(12)
        return size * zxw.sqrt(rng.choice([1, 1, 1, 2, dim])) * root

    return sum(term() for _ in range(rng.randint(1, 3))) or zxw.Exact(1)


def scaled(q, *factors, power=0):
    g = q.identity()
    for factor in factors:
        g.scalar.add_float(factor)
    g.scalar.add_dim_power(power)
    return g


def caption(g):
    return texts(g)[-1].partition("scalar ")[2]


def without_notes(g):
    return re.sub(r"zxw=\{[^}]*\}", "", g.to_tikz())


def assert_equal_parts(found, g):
    assert found.scalar.is_exact and found.scalar == g.scalar
    assert [*map(found.generator, found.vertices())] == [*map(g.generator, g.vertices())]


@pytest.mark.parametrize("dim", DIMS)
def test_what_is_shown_is_the_number(dim):
    rng, q = random.Random(dim), zxw.Calculus(dim)
    for _ in range(30):
        x, power = exact_number(rng, dim), rng.choice([0, 0, 1, -1, -2, 3, -14])
        g, expected = scaled(q, x, power=power), complex(x) * dim ** (power / 2)
        cell = str(zxw.pretty(x, dim)).splitlines()[0].strip("[ ]")
        for text, number in (str(x), x), (cell, x), (str(g.scalar), expected), (caption(g), expected):
            assert value(text, dim) == pytest.approx(complex(number), rel=1e-12, abs=0), text
        g >>= q.z_box(1, 1, x)
        assert_equal_parts(zxw.Graph.from_tikz(g.to_tikz()), g)
        if "." not in "".join(re.findall(r"\$.*\$", g.to_tikz())):
            assert_equal_parts(zxw.Graph.from_tikz(without_notes(g), dim), g)


@pytest.mark.parametrize("dim", [5, 6, 7, 8, 9, 12, 10**9 + 7])
def test_one_plus_omega_reads_as_such(dim):
    q, x = zxw.Calculus(dim), 1 + zxw.omega(dim)
    g = q.z_box(1, 1, x)
    g.scalar.add_float(x)
    assert texts(g) == ["1+ω", f"d = {dim}, scalar 1+ω"]
    assert str(g.scalar) == "1 + ω"
    assert re.findall(r"\$(.*)\$", g.to_tikz()) == [r"1+\omega", r"(1+\omega)\cdot{}"]


def test_a_sum_in_front_of_a_diagram_has_brackets():
    g = (1 + W) * (Q.hadamard() >> Q.hadamard(-1))
    proof = zxw.Derivation(g)
    assert proof.run(zxw.basic_simp) and "(1+ω) ·" in texts(proof)


def test_powers_of_the_dimension_cancel():
    q = zxw.Calculus(3)
    for g in scaled(q, 29160, power=-10), scaled(q, 120 * 3**9000, power=-18000):
        assert str(g.scalar) == caption(g) == "120" and r"{$120\cdot{}$}" in g.to_tikz()


def test_huge_numbers_are_abridged():
    long = sum(k * zxw.omega(1009) ** k for k in range(300))
    assert str(zxw.Exact(3**100)) == str(3**100)
    assert str(zxw.Exact(10**5000 - 1)) == "≈1e+5000"
    assert complex(str(long)[1:].replace("i", "j")) == pytest.approx(complex(long), rel=1e-13)
    assert str(zxw.pretty([[Fraction(3, 10**5000), 10**25]])) == f"[ ≈3e-5000  {10**25} ]"
    for x in 7**9000, Fraction(1, 7**9000) * (1 + W), long, Fraction(10**5000 + 1, 10**5000):
        g = scaled(Q, x)
        assert all(text[0] == "≈" and len(text) < 40 for text in (str(g.scalar), caption(g)))
        assert zxw.Graph.from_tikz(g.to_tikz()).scalar == g.scalar
    assert texts(Q.z_box(1, 1, 1 + Fraction(1, 10**20)))[0] == "≈1"
    g = Q.z_box(1, 1, [long, Fraction(10**5000 + 1, 10**5000), 10**300 * W, 1])
    assert len(texts(g)[0]) <= 22 and zxw.Graph.from_tikz(g.to_tikz()).to_json() == g.to_json()


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (r"1+\omega", 1 + W),
        (r"\sqrt{2}", zxw.sqrt(2)),
        (r"\sqrt{-\frac{1}{3}}", zxw.sqrt(Fraction(-1, 3))),
        (r"\frac{1+\sqrt d}{2}-i", (1 + zxw.sqrt(5)) / 2 - zxw.omega(4)),
        (r"(1-\omega)^{-2}\cdot -e^{i\pi/4}", -zxw.omega(8) / (1 - W) ** 2),
        (r"10^{20}+1-\sqrt2^2", 10**20 - 1),
    ],
)
def test_typed_arithmetic_stays_exact(typed, expected):
    g = zxw.Graph.from_tikz(on_a_wire(rf"9 gbox 0 0 ${typed}$; y none 2 0 $({typed})\cdot$"), 5)
    assert g.generator(9) == zxw.ZBox(expected) and g.scalar.to_exact() == expected


def test_typed_arithmetic_past_the_limits_is_rounded():
    w = cmath.exp(2j * math.pi / 1009)
    g = zxw.Graph.from_tikz(on_a_wire(r"y none 2 0 $\frac{(1+\omega)^{300}}{2+\omega}\cdot$"), 1009)
    assert not g.scalar.is_exact and g.scalar.to_number() == pytest.approx((1 + w) ** 300 / (2 + w))


def test_a_figure_of_the_first_version_opens_whole():
    q, t = zxw.Calculus(3), zxw.new_var("t")
    g = zxw.Graph.load(FIXTURES / "figure-1.tikz")
    assert [x for x in map(g.generator, g.vertices()) if isinstance(x, zxw.ZBox)] == [
        zxw.ZBox([2 * zxw.omega(3), 0.123456789 + 1j]),
        zxw.ZSpider([t * Fraction(1, 2) + 1, 0.3]),
        zxw.ZBox(t * t - 2),
        zxw.ZBox(3**40),
    ]
    assert g.scalar == scaled(q, 29160, zxw.omega(3), power=-9).scalar and g.vdata(1, "name") == "first"


def test_a_figure_of_the_second_version_opens_whole():
    text = (FIXTURES / "figure-2.tikz").read_text()
    g = zxw.Graph.from_tikz(text)
    assert g.generator(1) == zxw.ZBox([1 + W, zxw.sqrt(2), 10**20 + W, 0])
    assert g.scalar.to_exact() == (2 - W) / zxw.sqrt(5)
    assert zxw.Graph.from_tikz(text.replace(r"1+\omega", r"1 + \omega")).to_json() == g.to_json()
    for old, new, message in (
        ("version=2", "version=5", "Upgrade"),
        ("exact eyJ0", "exact eyJ0 eyJ0", "damaged"),
    ):
        with pytest.raises(zxw.FormatError, match=message):
            zxw.Graph.from_tikz(text.replace(old, new))
    other = re.search(r"exact \S+", Q.z_box(1, 1, 0.123456).to_tikz())[0]
    with pytest.raises(zxw.FormatError, match=r"Node \(1\).*damaged"):
        zxw.Graph.from_tikz(re.sub(r"exact \S+", other, text))


def test_only_what_the_first_version_would_round_is_marked():
    plain = Q.z_box(1, 1, [2 * W, 3, 1j, 0]), scaled(Q, W, power=-3), scaled(Q, 125, power=-2)
    marked = Q.z_box(1, 1, zxw.sqrt(2)), scaled(Q, 1 + W), scaled(Q, 5, power=-1)
    assert ["zxw version=2" in g.to_tikz() for g in (*plain, *marked)] == [False] * 3 + [True] * 3


def test_pyzx_scalars_stay_exact():
    g = zx.Graph()
    g.scalar.add_node(Fraction(1, 4))
    g.scalar.sum_of_phases = {Fraction(0): 2, Fraction(2, 3): 1}
    for ours in zxw.from_pyzx(g), zxw.Graph.from_json(g.to_json()):
        assert ours.scalar.to_exact() == (1 + zxw.omega(8)) * (2 + zxw.omega(3))


def test_arrays_of_exact_numbers():
    array = np.array([[1, W], [-(W**2), 0]], object) * zxw.sqrt(Fraction(1, 5))
    assert str(zxw.pretty(array, 5)).splitlines()[:2] == ["1/√5 × ⎡   1  ω ⎤", "       ⎣ −ω²  0 ⎦"]
    assert "1+ω  0.5  ≈1e-40" in str(zxw.pretty([[1 + W, 0.5, Fraction(1, 10**40)]], 5))
    with pytest.raises(zxw.DiagramError):
        zxw.pretty([W, "2"])


def test_a_graph_is_printed_exactly_where_that_is_quick(monkeypatch):
    g = Q.z_box(0, 1, [10**20 + 1, 1 + W + 3 * W**2, Fraction(1, 10**20), 0])
    cells = re.findall(r"[⎡⎢⎣] +(\S+)", str(zxw.pretty(g, kets=False)))
    assert cells[:2] + cells[3:] == ["1", str(10**20 + 1), f"1/{10**20}", "0"]
    assert value(cells[2], 5) == pytest.approx(complex(1 + W + 3 * W**2), rel=1e-14)
    uneven = Q.w_node() >> (Q.hadamard() @ Q.multiplier(2))
    assert str(zxw.pretty(uneven)) == str(zxw.pretty(uneven.to_matrix()))
    assert "3e+19" in str(zxw.pretty(0.3 * g))
    monkeypatch.setattr("pyzx_zxw.api.drawing._MAX_EXACT_WORK", 0)
    assert "1e+20" in str(zxw.pretty(g))


def size(picture):
    return [*map(float, re.search(r'<svg[^>]* width="(.*?)" height="(.*?)"', picture.to_html()).groups())]


def test_the_arguments_of_pyzx_draw():
    g = Q.w_node() >> Q.swap()
    g.set_vdata(1, "cost", "<7>")
    before = g.to_json()
    for x in (
        g,
        zxw.Circuit(2, dim=3),
        zxw.rules.S1,
        zxw.normalise(zxw.Calculus(2).z_box(1, 1, 2) >> zxw.Calculus(2).triangle()),
    ):
        assert size(zxw.draw(x, scale=100)) == pytest.approx([2 * side for side in size(zxw.draw(x))])
    width, height = size(zxw.draw(g, figsize=(8, 2)))
    assert width <= 8 * 72 and height == pytest.approx(2 * 72)
    options = {"vdata": ["cost"], "show_scalar": False, "auto_layout": True, "h_edge_draw": "box"}
    assert texts(g, **options) == ["cost: <7>", "d = 5"] and g.to_json() == before
    for bad in {"scale": 0}, {"scale": "2"}, {"figsize": 3}, {"rows": (0, 1)}, {"vdata": 3}:
        with pytest.raises(zxw.DiagramError):
            zxw.draw(g, **bad)
    with pytest.raises(TypeError, match="scael"):
        zxw.draw(g, scael=3)
