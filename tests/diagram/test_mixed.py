"""Building, composing and saving diagrams whose wires differ in dimension."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given
from hypothesis import strategies as st

import pyzx_zxw as zxw
from pyzx_zxw import mixed
from tests import oracle, randoms

FIXTURES = Path(__file__).parent.parent / "formats/fixtures"
FAMILIES = st.sampled_from([(2, 3), (1, 2, 3), (2, 4, 6)])
two, three, five = map(zxw.Calculus, (2, 3, 5))


def test_dim_is_there_only_while_the_wires_agree():
    g = two.hadamard() @ five.hadamard()
    assert g.is_mixed and g.input_dims == g.output_dims == (2, 5)
    assert sorted(map(g.edge_dim, g.edges())) == [2, 2, 5, 5]
    with pytest.raises(zxw.DimensionError, match=r"\[2, 5\].*input_dims"):
        _ = g.dim
    with pytest.raises(zxw.DimensionError, match="no one d"):
        g.scalar.add_dim_power(1)
    g.remove_vertices([v for v in g.vertices() if g.vertex_dim(v) == 2])
    assert g.dim == 5 and not g.is_mixed
    assert (
        mixed.z_box([3], [3, 3]).dim
        == mixed.identity([3, 3]).dim
        == (two.scalar(2) @ three.w_node()).dim
        == 3
    )


def test_scalars_of_different_dimensions_multiply():
    a, b = two.hadamard(), three.hadamard()
    a.scalar.add_dim_power(3)
    b.scalar.add_dim_power(-1)
    assert (a @ b).scalar.to_exact() == zxw.sqrt(8) / zxw.sqrt(3)
    g = a @ b
    g.apply_state("++")
    assert g.scalar.to_exact() == zxw.Exact(2) / 3


@given(randoms.rngs, FAMILIES)
def test_composition_multiplies_the_matrices(rng, dims):
    middle = rng.choices(dims, k=rng.randrange(3))
    a, b = (randoms.mixed_diagram(rng, dims, size=3, **{end: middle}) for end in ("outputs", "inputs"))
    oracle.assert_close(oracle.matrix(a >> b), oracle.matrix(b) @ oracle.matrix(a))
    oracle.assert_close(oracle.matrix(a.transpose()), oracle.matrix(a).T)
    if a.num_inputs() + b.num_outputs() < 3:
        oracle.assert_close(oracle.matrix(a @ b), np.kron(oracle.matrix(a), oracle.matrix(b)))


def test_a_mismatch_names_the_wire_and_both_dimensions():
    g = mixed.identity([2, 3, 5])
    before = randoms.snapshot(g)
    with pytest.raises(zxw.DimensionError, match="output 2, with d = 5, into input 2, with d = 4"):
        g.compose(mixed.identity([2, 3, 4]))
    with pytest.raises(zxw.DimensionError, match="output 1, with d = 3, into input 0, with d = 2"):
        g.compose(two.hadamard(), wires=[1])
    with pytest.raises(zxw.DimensionError, match="another order"):
        g.compose(mixed.identity([3, 2, 5]))
    assert randoms.snapshot(g) == before


def test_vertex_by_vertex():
    g = zxw.Graph(2)
    start, end, other = g.add_vertex(), g.add_vertex(dim=3), g.add_vertex(dim=5)
    box, splitter = g.add_vertex(zxw.ZBox([7])), g.add_vertex(zxw.Splitter(3, 5))
    first = g.add_edge((start, box))
    wide = g.add_edge((box, splitter))
    g.add_edge((splitter, end))
    g.add_edge((splitter, other), zx.EdgeType.HADAMARD, ("out1", "in"))
    g.set_inputs([start])
    g.set_outputs([end, other])
    assert (g.edge_dim(first), g.edge_dim(wide), g.generator(box)) == (2, 15, zxw.ZBox([7]))
    assert g.edge_sides(wide) == g.edge_sides(first) == ("out", "in")
    expected = mixed.z_box([2], [15], [7]) >> mixed.splitter(3, 5) >> three.identity() @ five.hadamard()
    oracle.assert_close(g.to_tensor(), oracle.tensor(expected))

    before = randoms.snapshot(g)
    for fault, message in [
        (lambda: g.add_edge((start, end)), "has dimension 2, but vertex 1 takes dimension 3"),
        (lambda: g.add_edges([(box, box), (start, end)]), "takes dimension 3"),
        (lambda: g.add_edge((box, box), dim=1), "Z box of 2 levels"),
        (lambda: g.add_vertex(zxw.W(), dim=1), "at least 2"),
        (lambda: g.add_vertex(zxw.ZBox([1, 2]), dim=5), "length 2"),
        (lambda: g.copy().add_vertex(), "dim="),
    ]:
        with pytest.raises(zxw.DimensionError, match=message):
            fault()
        assert randoms.snapshot(g) == before

    g.remove_vertex(start)
    with pytest.raises(zxw.DimensionError, match="2 levels, but its least leg has dimension 15"):
        g.to_tensor()
    g.set_generator(box, zxw.ZBox(), dim=15)
    assert zxw.rules.S1.reverse.is_match(g, box)
    g.set_generator(box, zxw.XSpider(), dim=4)
    with pytest.raises(zxw.DimensionError, match="dimension 4 at the first and 15"):
        g.to_tensor()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mixed.z_box([2], [3], [1, 2]), "list of 1 numbers"),
        (lambda: mixed.z_box([3], [4], 5), "list of 2 numbers"),
        (lambda: zxw.Calculus([2, 3]), "zxw.mixed"),
        (lambda: zxw.Circuit([2, 3]), r"Circuit\(2, dim="),
        (lambda: mixed.z_box([], []), "without legs"),
        (lambda: mixed.z_box(2, 3), "a list with the dimension"),
        (lambda: mixed.identity([2, 0]), "at least 1"),
        (lambda: mixed.identity([2.5]), "integer"),
        (lambda: mixed.splitter(2**40, 2**40), "beyond"),
        (lambda: mixed.matrix(np.eye(6), [2, 3], [5]), r"\(6, 6\).*\(5, 6\)"),
        (lambda: mixed.matrix(np.eye(2), [3, 2], [4, 2], controls=[1]), "pass through"),
        (lambda: mixed.matrix(np.eye(2), [3, 2], [3, 2], controls=[3]), "0 to 2"),
        (lambda: mixed.permutation([2, 3], [0]), "target for each"),
        (lambda: mixed.basis_state([2, 3], [2, 0]), "output 0 is 2"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(zxw.DimensionError, match=message):
        make()


@given(randoms.rngs, FAMILIES)
def test_json_holds_everything(rng, dims):
    g = randoms.mixed_diagram(rng, dims)
    assert (g.to_dict()["version"] == "zxw-5") == g.is_mixed
    for other in zxw.Graph.from_json(g.to_json()), copy.deepcopy(g):
        assert other.to_json() == g.to_json()
        oracle.assert_close(oracle.tensor(other), oracle.tensor(g))


def fixture_graph():
    gate = mixed.matrix([[0, 1], [2, 0]], [3, 2], [3, 2], controls=[2])
    return zxw.sqrt(2) * (
        mixed.z_box([2], [6], [5]) >> mixed.splitter(3, 2) >> gate >> three.hadamard() @ two.identity()
    )


def test_the_fixtures_open():
    oracle.assert_close(zxw.Graph.load(FIXTURES / "zxw-5.json").to_tensor(), oracle.tensor(fixture_graph()))
    proof = zxw.Derivation.load(FIXTURES / "zxw-derivation-3.json")
    assert proof.check() and {"mixed_K0", "mixed_push"} <= {step.rule.name for step in proof.steps}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.update(version="zxw-4"), "dimension"),
        (lambda x: x.update(dim=2), "dim"),
        (lambda x: x["vertices"][0].pop("dim"), '"dim"'),
        (lambda x: x["vertices"][0].update(dim=3), "dimension 3 at the first and 2"),
        (lambda x: x["vertices"][1].pop("mixed"), "sides"),
        (lambda x: x["scalar"].update(dim_power=1), "dim_power"),
        (lambda x: next(v for v in x["vertices"] if "controls" in v).update(control_dims=[]), "control_dims"),
    ],
)
def test_a_damaged_file_is_refused(change, message):
    content = json.loads((FIXTURES / "zxw-5.json").read_text())
    change(content)
    with pytest.raises(zxw.FormatError, match=message):
        zxw.Graph.from_json(content)


@pytest.mark.parametrize("label", [5, 0, zxw.new_var("t")])
def test_a_box_of_one_level_takes_no_label(label):
    g = zxw.mixed.z_box([1], [3])
    before = g.to_json()
    with pytest.raises(zxw.DimensionError, match="takes no label"):
        g.add_vertex(zxw.ZBox(label), dim=1)
    with pytest.raises(zxw.DimensionError, match="takes no label"):
        g.set_generator(1, zxw.ZBox(label))
    assert g.to_json() == before
