"""TikZ figures: ours, ours after editing, and those drawn by hand."""

import random
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import pyzx_zxw as zxw
from pyzx_zxw.formats.tikz import symbols, syntax
from tests import oracle, randoms

DIMS = (2, 3, 4, 6)
NAMES = ["</script>", "\"'", r"\input{x}\undefined", "$", "100%", "}{", "a\nb\r", "i", "^^5c#&~_", "α€];"]
Q = zxw.Calculus(3)


def figure(nodes, edges=""):
    """Nodes are `name style x y [label]`, and edges `from to [options]`, between semicolons."""
    lines = []
    for name, style, x, y, *label in (node.split(None, 4) for node in nodes.split(";")):
        lines.append(rf"\node [style={style}] ({name}) at ({x}, {y}) {{{''.join(label)}}};")
    for a, b, *options in (edge.split(None, 2) for edge in edges.split(";") if edge):
        lines.append(rf"\draw [{''.join(options)}] ({a}.center) to ({b});")
    return "\n".join([r"\begin{tikzpicture}", *lines, r"\end{tikzpicture}"])


def on_a_wire(nodes):
    return figure(f"top none 0 2; end none 0 -2; {nodes}", "top end")


def assert_same(g, expected):
    oracle.assert_close(oracle.matrix(g), oracle.matrix(expected))


def with_name(name):
    x = zxw.new_var(name)
    return Q.z_spider(1, 1, [x, 2 * x + 1]) >> Q.z_box(1, 1, x * x)


def proof_of(count):
    g = Q.identity()
    for _ in range(count + 1):
        g += Q.z_spider(1, 1, [Fraction(1, 5), 0])
    proof = zxw.Derivation(g)
    while found := zxw.rules.S1.matches(proof.result):
        proof.apply(zxw.rules.S1, *found[0])
    return proof


@pytest.mark.parametrize("d", DIMS)
def test_our_figures_read_back_exactly(d):
    for seed in range(40):
        rng = random.Random(seed)
        g = randoms.diagram(rng, d, size=9)
        for v in rng.sample(list(g.vertices()), 1):
            g.set_position(v, rng.uniform(-1e9, 1e9), 1e-7)
            g.set_vdata(v, "note", ["}%", 1])
        g.set_outputs(g.outputs()[::-1])
        assert zxw.Graph.from_tikz(g.to_tikz()).to_json() == g.to_json()


@pytest.mark.parametrize("d", DIMS)
def test_the_drawing_alone_gives_the_tensor(d):
    for seed in range(40):
        g = randoms.diagram(random.Random(seed), d, kinds="sxkXXWHDmTVM", size=4)
        for v in g.vertices():
            if isinstance(g.generator(v), zxw.ZBox):
                g.set_generator(v, zxw.ZSpider.stabiliser(d, seed, v))
        g.scalar = zxw.Scalar(d)
        g.scalar.add_float(zxw.Polar(Fraction(2, 3), Fraction(seed, 4)))
        g.scalar.add_dim_power(seed % 5 - 2)
        bare = re.sub(r"zxw=\{[^}]*\}", "", g.to_tikz())
        assert_same(zxw.Graph.from_tikz(bare, d, direction="down"), g)


def test_large_and_empty_things_read_back():
    big = zxw.Calculus(10**9 + 7)
    scaled = Q.scalar(Fraction(3**900, 7))
    scaled.scalar.add_dim_power(10**9)
    wide = zxw.Calculus(40).z_box(1, 1, range(39))
    long = Q.identity()
    for _ in range(1500):
        long += Q.hadamard()
    for g in zxw.Graph(3), 0 * Q.cap(), scaled, wide, long, big.multiplier(-(10**30)).transpose():
        assert zxw.Graph.from_tikz(g.to_tikz()).to_json() == g.to_json()


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text(name):
    text = with_name(name).to_tikz()
    assert text.isascii() and not re.search(r"script>|\\input|\\undefined|[%\"#&~]|\^\^", text)
    assert zxw.Graph.from_tikz(text).to_json() == with_name(name).to_json()


def test_shapes_point_the_way_they_are_used():
    g = Q.w_node() >> (Q.triangle() @ Q.multiplier(2))
    for graph, styles in (g, {"uw", "utriang", "dmat"}), (g.transpose(), {"dw", "dtriang", "umat"}):
        assert set(re.findall(r"style=(\w+)", graph.to_tikz())) == {"none", *styles}


def test_edits_win():
    g = 0.123456789 * Q.z_box(1, 1, [0.987654321, 2])
    text = g.to_tikz()

    def edited(old, new):
        assert old in text
        return zxw.Graph.from_tikz(text.replace(old, new))

    assert_same(edited("0.9877,2", "5,2"), 0.123456789 * Q.z_box(1, 1, [5, 2]))
    assert_same(edited(r"0.1235\cdot{}", "4"), 4 * Q.z_box(1, 1, [0.987654321, 2]))
    laid = r"\node [style=hbox] (new) at (0.75, -0.5) {$H$};\end{tikzpicture}"
    x = re.search(r"\(1\) at \(([^,]*)", text)[1]
    assert_same(edited(r"\end{tikzpicture}", laid.replace("0.75", x)), Q.hadamard() >> g)
    added = r"\node [style=none] (9) at (5, -2) {};\draw [in=90, out=0] (1) to (9.center);\end{tikzpicture}"
    assert_same(edited(r"\end{tikzpicture}", added), 0.123456789 * Q.z_box(1, 2, [0.987654321, 2]))
    with pytest.raises(zxw.FormatError, match=r"Node \(1\)"):
        edited("style=gbox", "style=rn_phase")


def test_moving_an_end_reorders_it_and_bending_a_leg_changes_its_side():
    text = (Q.hadamard() @ Q.identity()).to_tikz()
    moved = text.replace("at (0, -2)", "at (4, -2)")
    assert_same(zxw.Graph.from_tikz(moved), (Q.hadamard() @ Q.identity()) >> Q.swap())
    text = Q.x_spider(1, 1).to_tikz().replace("] (0.center) to (1)", ", out=-90, in=-30] (0.center) to (1)")
    assert_same(zxw.Graph.from_tikz(text), Q.dualiser())


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        (r"x hbox 0 0 $H^\dagger$", Q.hadamard(-1)),
        ("x hbox 0.1 -1 $D$; y box 0 1 $M$", Q.m_box() >> Q.dualiser()),
        ("x dtriang 0 0", Q.triangle().transpose()),
        (r"x utriang 0 0; y none 0.4 0.3 {\tiny ${}^{-1}$}", Q.triangle(True)),
        (r"x umat 0 0 $\minu 3$", Q.multiplier(0).transpose()),
        ("x {rn_phase} 0 0 $K_{-1}$; y none 2 0 a caption", Q.x_spider(1, 1, 2)),
        (r"x gn_phase 0 0 $\left(\frac\pi2, -2\pi/3\right)$", Q.z_spider(1, 1, [0.5, -2 / 3])),
        (r"x gbox 0 0 $(1+2i, \omega^2 e^{i\pi/2})$", Q.z_box(1, 1, [1 + 2j, 1j * oracle.omega(3, 2)])),
        (r"x gbox 0 0 $-2^2$; y none -2 0 $\frac{1}{\sqrt d}\cdot$", Q.z_box(1, 1, -4) / 3**0.5),
        ("x gn 2 0", 3 * Q.identity()),
    ],
)
def test_nodes_laid_on_a_wire(nodes, expected):
    assert_same(zxw.Graph.from_tikz(on_a_wire(nodes), 3), expected)


@pytest.mark.parametrize("d", DIMS)
def test_both_directions(d):
    q = zxw.Calculus(d)
    expected = q.w_node() >> (q.v_box() @ q.x_spider(1, 1, 1))
    nodes = "a none 0 0; w {} 0 1; v box -1 2 $V$; x rn_phase 1 2 $K_1$; b none -1 3; c none 1 3"
    edges = "w a; w v bend right=15; x w; v b; c x"
    for style, place in ("uw", lambda x, y: f" {x} {-y}"), ("lw", lambda x, y: f" {y} {-x}"):
        placed = re.sub(r" (-?\d) (\d)", lambda m, f=place: f(int(m[1]), int(m[2])), nodes.format(style))
        assert_same(zxw.Graph.from_tikz(figure(placed, edges), d), expected)


def test_bends_corners_and_rings():
    cap = figure("a none -1 0; m none 0 1; b none 1 0", "a m out=90, in=180; b m out=90, in=0")
    assert_same(zxw.Graph.from_tikz(cap, 3), Q.cap())
    corner = figure("a none -1 0; m none 0 4; b none 1 0; x rn 0 4", "a m; m b")
    assert_same(zxw.Graph.from_tikz(corner, 3), Q.x_spider(0, 2))
    for extra, value in ("", 3), ("; x gbox 0 0 $5$", 6), ("; x hbox 2 0 $D$", 1):
        ring = figure("a none 0 0; b none 2 0" + extra, "a b bend left=90; b a bend left=90")
        assert np.isclose(oracle.tensor(zxw.Graph.from_tikz(ring, 3)), value)


def test_a_slanted_figure_needs_a_direction():
    text = figure("a none -1 1; b none 1 1; c none 2 -1; x rn 0 0", "a x; b x; c x")
    with pytest.raises(zxw.FormatError, match="direction="):
        zxw.Graph.from_tikz(text, 3)
    assert_same(zxw.Graph.from_tikz(text, 3, direction="down"), Q.x_spider(2, 1))
    assert_same(zxw.Graph.from_tikz(text, 3, direction="right"), Q.x_spider(1, 2))


@pytest.mark.parametrize(
    "text",
    [
        *(on_a_wire(f"x none 1 0 {t}") for t in (r"$\cdots$", "...", "=", "$2$", "$^{-1}$", r"$|0\rangle$")),
        *(on_a_wire(f"x gbox 0 0 ${t}$") for t in (r"\vec a", "1/2i", r"2\frac12", "1/0", "(1,2,3)", "1,2")),
        *(on_a_wire(f"x gbox 0 0 ${t}$") for t in ("9^{9^{9^9}}", "(" * 999 + "1" + ")" * 999, "e^{999}")),
        *(
            on_a_wire(f"x {t}")
            for t in ("gn_phase 0 0 $(1,2)$", "rn_phase 0 0 $K_12$", "hbox 0 0", "odd 0 0")
        ),
        *(
            on_a_wire(f"x {t}")
            for t in ("rmat 0 0 2", "gn 0.2 0", "gn 0 2", "none 0 0 $H$", "uw,rotate=9 0 0")
        ),
        on_a_wire("y gn 0 0; x gn 0 0"),
        figure("a none 0 1; b none 0 -1; x rn 0 0; y gn 1 0", "a x; x b; x y"),
        figure("a none 0 1; b none 0 -1; x gn 0 0; y gn 1 0", "a b; x y"),
        figure("a none -1 4; b none 1 -4; c none 1 4; d none -1 -4; x gn 0 0", "a b; c d"),
        figure("a none 0 1; b none -1 -1; c none 1 -1; x none 0 0", "a x; x b; x c"),
        figure("a none 0 1; b none -1 -3; c none 1 -3; x dw 0 0", "a x; x b; x c"),
        figure("a none 0 2; b none 0 0.2; x gn 0 0; c none 0 -1", "a b; x c"),
    ],
    ids=lambda text: "",
)
def test_what_is_ambiguous_names_the_node(text):
    with pytest.raises(zxw.FormatError, match=r"Node \(x\)"):
        zxw.Graph.from_tikz(text, 3)


def test_files(tmp_path):
    g, path = Q.w_node(), tmp_path / "figure.txt"
    g.save(tmp_path / "G.TIKZ")
    g.save(path, fmt="tikz")
    assert path.read_text() == (tmp_path / "G.TIKZ").read_text() == g.to_tikz()
    for encoding in "utf-8-sig", "utf-16", "cp1252":
        path.write_bytes(("% café\n" + g.to_tikz()).replace("\n", "\r\n").encode(encoding))
        assert zxw.Graph.load(path).to_json() == g.to_json()
    with pytest.raises(zxw.FormatError, match="d = 3"):
        zxw.Graph.load(path, dim=4)
    path.write_text(on_a_wire("x hbox 0 0 H"))
    assert_same(zxw.Graph.load(path, dim=3), Q.hadamard())
    with pytest.raises(zxw.FormatError, match="dim="):
        zxw.Graph.load(path)


def test_limits(monkeypatch):
    with pytest.raises(zxw.FormatError, match="40 steps"):
        proof_of(41).to_tikz()
    monkeypatch.setattr("pyzx_zxw.formats.tikz.geometry.MAX_WORK", 1000)
    with pytest.raises(zxw.FormatError, match="too long"):
        zxw.Graph.from_tikz(figure("a none 0 0; b none 0 9999999", "a b"), 3)
    text = Q.w_node().to_tikz()
    monkeypatch.setattr(syntax, "MAX_ITEMS", 5)
    for call in Q.w_node().to_tikz, lambda: zxw.Graph.from_tikz(text):
        with pytest.raises(zxw.FormatError, match="limits"):
            call()


def test_a_derivation_names_its_rules():
    proof = proof_of(3)
    assert proof.to_tikz().count("S1}}{=}") == 3
    assert proof.to_tikz(1, 2).count("{=}") == 1
    with pytest.raises(zxw.FormatError, match="one at a time"):
        zxw.Graph.from_tikz(proof.to_tikz(), 3)


def test_mutated_files_give_a_diagram_or_a_format_error():
    rng = random.Random(0)
    texts = [randoms.diagram(rng, 3, size=4).to_tikz() for _ in range(20)] + [with_name("t").to_tikz()]
    texts += [on_a_wire(r"x gbox 0 1 $(\sqrt2^3, e^{i\pi/3})$; y utriang 0 0; z none .4 .3 $^{-1}$")] * 5
    pieces = [re.findall(r"\\?[a-zA-Z_]+|\d+|.", text, re.DOTALL) for text in texts]
    for _ in range(1500):
        mutant = list(rng.choice(pieces))
        for _ in range(rng.randint(1, 2)):
            place, other = rng.randrange(len(mutant)), rng.choice(rng.choice(pieces))
            if mutant[place].isdigit():
                other = rng.choice(["0", "1", "90", "9" * 30])
            mutant[place] = rng.choice(["", other, other, mutant[place][1:], mutant[place] * 2])
        try:
            assert zxw.Graph.from_tikz("".join(mutant), 3).is_well_formed()
        except zxw.FormatError:
            continue


def test_the_style_file_has_every_style_and_nothing_that_tikzit_refuses():
    lines = [line for line in zxw.tikz_styles().splitlines() if line and not line.startswith("%")]
    assert {re.fullmatch(r"\\tikzstyle\{(\w+)\}=\[.*\]", x)[1] for x in lines} == {
        *symbols.STYLES,
        "hwire",
    } - {"none"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_figures_compile_and_derivations_fit_the_page(tmp_path):
    graphs = [*map(with_name, NAMES), *(randoms.diagram(random.Random(d), d, size=12) for d in range(2, 7))]
    rule = zxw.define_rule(Q.v_box() >> Q.v_box(), Q.v_box(), r"\undefined_$%}")
    named = zxw.Derivation(Q.v_box() >> Q.v_box())
    assert named.run(rule.simp)
    body = [rf"\setbox0\hbox{{{g.to_tikz()}}}" for g in graphs]
    body += [rf"\noindent{proof.to_tikz()}\newpage" for proof in (proof_of(8), named)]
    start = [r"\documentclass{article}\usepackage{tikz}", zxw.tikz_styles(preamble=True), r"\begin{document}"]
    (tmp_path / "all.tex").write_text("\n".join([*start, *body, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False)
    if "tikz.sty' not found" in run.stdout:
        pytest.skip("TikZ is not installed")
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout[-2000:]
