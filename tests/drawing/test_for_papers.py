"""What a reader must be able to find in a picture, and what a publisher asks of its file."""

import re

import pytest

import pyzx_zxw as zxw

HOPPING = [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})]


def texts(x, **options):
    return re.findall(r">([^<]+)</text>", zxw.draw(x, **options).to_svg())


def test_a_pdf_has_no_type_3_font(tmp_path):
    zxw.draw(zxw.Calculus(3).hadamard()).save(path := tmp_path / "figure.pdf")
    assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes()


@pytest.mark.parametrize(
    "kind", [lambda g: g, zxw.Derivation, lambda _: zxw.Circuit(1, 3), lambda _: zxw.rules.K2]
)
def test_without_the_frame_there_is_no_caption(kind):
    x = kind(zxw.Calculus(3).hadamard())
    assert texts(x, frame=False) == texts(x)[:-1]
    assert "#ccd" in zxw.draw(x).to_svg() and "#ccd" not in zxw.draw(x, frame=False).to_svg()


def test_a_large_pink_label_is_negative():
    assert texts(zxw.Calculus(100_000).basis_state([41]))[0] == "K₋₄₁"


def test_an_evolution_shows_its_time_plainly_and_numbers_its_bases():
    terms = [(1, {wire: name}) for wire in (0, 1) for name in ("a", "adag")]
    shown = texts(zxw.evolution(2, [2, 3], terms, zxw.new_var("t")))
    assert {"Q0", "Q0†", "Q2", "Q2†"} <= {*shown} and not any("π" in text for text in shown)
    assert texts(zxw.Calculus(2).z_spider(1, 1, [0.3 * zxw.new_var("t")]))[0] == "0.3πt"


def test_a_hamiltonian_is_drawn_term_by_term_and_its_figure_reads_back():
    g = zxw.hamiltonian(2, 3, HOPPING)
    found = re.findall(r'<text x="([-\d.]+)"[^>]*>(√2|M)<', zxw.draw(g, wrap=False).to_svg())
    assert [text for _, text in sorted(found, key=lambda x: float(x[0]))] == ["√2", *"MMMM"] * 2
    assert zxw.equal(zxw.Graph.from_tikz(g.to_tikz()), g)


def test_stats_name_the_gates_that_count_as_several():
    c = zxw.Circuit(2, 3)
    c.add_gate("T", 0)
    assert "exact forms" not in c.stats()
    c.add_gate("X", 1, controls={0: 2})
    assert c.stats().endswith("exact forms: 1 X.")
