import json
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given

import pyzx_zxw as zxw
from pyzx_zxw.formats import files
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs

FIXTURES = Path(__file__).parent / "fixtures"
OURS, THEIRS = (FIXTURES / "zxw-1.json").read_text(), (FIXTURES / "zxlive.zxg").read_text()


@given(rng=rngs)
def test_every_diagram_round_trips_exactly(rng):
    g = randoms.diagram(rng, rng.choice(randoms.DIMS), size=9)
    g.set_vdata(0, "note", {"text": "é</script>\ud800", "list": [1, 0.1, None, True]})
    g.set_position(0, rng.random(), -rng.random())
    for edge in g.edges()[:1]:
        g.set_edata(edge, "name", "first")
    if rng.random() < 0.5:
        zxw.basic_simp(g)
    text = g.to_json()
    loaded = zxw.Graph.from_json(text)
    assert randoms.snapshot(loaded) == randoms.snapshot(g)
    assert all(loaded.generator(v) == g.generator(v) for v in g.vertices())
    assert loaded.to_json() == zxw.Graph.from_json(g.to_dict()).to_json() == text


def test_huge_exact_scalars_round_trip():
    g = zxw.Calculus(3).scalar(Fraction(7**20_000, 5))
    g.scalar.add_dim_power(-(10**9))
    assert zxw.Graph.from_json(g.to_json()).scalar == g.scalar
    assert zxw.Graph.from_json(g.to_json(include_scalar=False)).scalar.to_number() == 1


def test_the_first_format_opens_whole():
    g = zxw.Graph.load(FIXTURES / "zxw-1.json")
    third = Fraction(1, 3)
    assert [g.generator(v) for v in g.vertices()] == [
        *[zxw.Boundary()] * 3,
        *(zxw.ZBox(), zxw.ZBox(0.5 - 2j), zxw.ZBox([2, third, zxw.Polar(3, third), 0.1])),
        *(zxw.ZSpider([third, 0.3, 0, 1]), zxw.ZSpider.stabiliser(5, 1, 1), zxw.XSpider(2), zxw.W()),
        *(zxw.Hadamard(-1), zxw.Dualiser(), zxw.Multiplier(3), zxw.Triangle(True), zxw.VBox(), zxw.MBox()),
    ]
    assert (g.dim, g.inputs(), g.outputs(), g.qubit(2), g.row(2)) == (5, (0,), (2, 1), 0.5, 9)
    assert (g.vdata(3, "name"), g.edata(g.edge(0, 3), "name")) == ("hub", "first")
    assert g.edge_sides(g.edge(9, 14)) == ("out", "out")
    assert g.scalar.to_number() == pytest.approx(2 / 3 * 5**-1.5 * np.exp(0.25j * np.pi) * (3 + 1j))
    assert_close(g.to_tensor(), oracle.tensor(g))
    assert json.loads(g.to_json()) == json.loads(OURS)


@pytest.mark.parametrize("backend", ["simple", "multigraph"])
@given(rng=rngs)
def test_pyzx_files_open_with_their_matrix(backend, rng):
    g = randoms.qubit_graph(rng, backend)
    assert_close(zxw.Graph.from_json(g.to_json()).to_matrix(), oracle.qubit_matrix(g))


def test_a_zxlive_file_without_boundary_lists():
    g = zxw.Graph.load(FIXTURES / "zxlive.zxg")
    expected = oracle.circuit_matrix(2, 2, [("T", (0,), {}), ("SUM", (0, 1), {}), ("H", (1,), {})])
    assert_close(g.to_matrix(), expected)


def test_pyzx_does_not_mistake_our_files_for_its_own():
    with pytest.raises(ValueError, match="version"):
        zx.Graph().from_json(OURS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_as_editors_save_them(tmp_path, encoding):
    path = tmp_path / "DIAGRAM.ZXG"
    path.write_bytes(THEIRS.replace("\n", "\r\n").encode(encoding))
    assert zxw.Graph.load(path).to_json() == zxw.Graph.from_json(THEIRS).to_json()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OURS.replace("zxw-1", "zxw-9"), "newer.*Upgrade"),
        (OURS[:700], "line 1"),
        ("", "line 1"),
        ("[1]", "object"),
        ("[" * 100_000, "nested"),
        ('{"wire_vertices": {}}', "old"),
        ('{"version": 3, "vertices": []}', "not a diagram"),
        (OURS.replace('"dim": 5', '"dim": 1'), "at least 2"),
        (OURS.replace('"dim": 5', '"dim": 5, "dim": 3'), "twice"),
        (OURS.replace('"dim": 5', '"dim": ' + "9" * 5000), "cannot be read"),
        (OURS.replace('"dim": 5', '"dim": 4'), "Vertex 5.*length 4"),
        (OURS.replace("0.3", "NaN"), "Vertex 6.*finite"),
        (OURS.replace('"last"', '"lsat"'), "Vertex 4.*lsat"),
        (OURS.replace('"VBox"', '"UBox"'), "Vertex 14.*UBox"),
        (OURS.replace('"1/3"', '"1/0"'), "Vertex 5.*fraction"),
        (OURS.replace('"k": 2', '"k": 2.5'), "Vertex 8"),
        (OURS.replace('"id": 15', '"id": 14'), "Vertex 14.*twice"),
        (OURS.replace('9, "in"', '9, "out"'), "Vertex 9.*one input"),
        (OURS.replace("[2, 1]", "[2]"), "vertex 1 is neither"),
        (OURS.replace('"dim_power": -3', '"dim_power": 1e30'), "scalar"),
        (OURS.replace('"hub"', "[" * 200 + "]" * 200), "Vertex 3.*nested"),
        (THEIRS.replace("π/4", "2^99999999999"), "Vertex 2.*neither"),
        (THEIRS.replace('"phase": "π/4"', '"is_ground": true'), "Vertex 2 is a ground"),
    ],
    ids=lambda value: value[:20],
)
def test_damaged_files_name_the_place(text, message):
    with pytest.raises(zxw.FormatError, match=message):
        zxw.Graph.from_json(text)


@pytest.mark.parametrize("text", [OURS, THEIRS], ids=["ours", "theirs"])
@given(rng=rngs)
@pytest.mark.filterwarnings("ignore:The file lists no inputs")
def test_mutated_files_give_a_diagram_or_a_format_error(text, rng):
    for _ in range(10):
        content = json.loads(text)
        places, pending = [], [content]
        for parent in pending:
            for key in parent if isinstance(parent, dict) else range(len(parent)):
                places.append((parent, key))
                pending += [parent[key]] * isinstance(parent[key], dict | list)
        parent, key = rng.choice(places)
        if rng.random() < 0.2:
            del parent[key]
        else:
            parent[key] = rng.choice(
                [None, True, -1, 0, 3, 99, 10**400, 0.5, 1e308, "", "in", "1/2", [], [1], [[]], {}]
            )
        try:
            g = zxw.Graph.from_json(json.dumps(content))
        except zxw.FormatError:
            continue
        assert g.is_well_formed()


def test_a_file_in_a_legacy_code_page_names_its_line(tmp_path):
    path = tmp_path / "old.json"
    path.write_bytes(OURS.replace("hub", "hüb").encode("cp1252"))
    with pytest.raises(zxw.FormatError, match=r"old\.json: Line 11.*UTF-8"):
        zxw.Graph.load(path)


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 100)
    with pytest.raises(zxw.FormatError, match="limit"):
        zxw.Graph.load(FIXTURES / "zxw-1.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path, g = tmp_path / "g.json", zxw.Graph.from_json(OURS)
    path.write_text("old")
    g.set_vdata(3, "thing", object())
    with pytest.raises(zxw.FormatError, match=r"Vertex 3.*thing"):
        g.save(path)
    g.clear_vdata(3)
    with pytest.raises(zxw.FormatError, match="graphml"):
        g.save(tmp_path / "g.xml", "graphml")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        with pytest.raises(OSError, match=r"No space.*g\.json"):
            g.save(path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("g.json", "old")]
    g.save(path)
    assert randoms.snapshot(zxw.Graph.load(path)) == randoms.snapshot(g)
