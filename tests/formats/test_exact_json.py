"""Exact sums and roots in files."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import pyzx_zxw as zxw
from pyzx_zxw import omega, sqrt

FIXTURES = Path(__file__).parent / "fixtures"


def test_the_fourth_version_opens():
    g = zxw.Graph.load(FIXTURES / "zxw-4-sums.json")
    entries = [1, 1 + omega(5), sqrt(Fraction(2, 15)), 0, 10**30 + sqrt(-7)]
    assert zxw.tensorfy(g, exact=True).tolist() == [x * sqrt(2) / (2 + omega(5)) for x in entries]
    assert json.loads(g.to_json())["version"] == "zxw-4"
    assert zxw.equal(zxw.Graph.from_json(g.to_json()), g)


def test_the_second_version_of_derivations_opens():
    proof = zxw.Derivation.load(FIXTURES / "zxw-derivation-2-sums.json")
    assert proof.check() and proof.result.scalar.to_exact() == 1 + omega(5)
    assert json.loads(proof.to_json())["version"] == "zxw-derivation-2"


def test_a_saved_expansion_passes_the_kernel():
    verdict = zxw.Derivation.load(FIXTURES / "zxw-derivation-2-expanded.json").check(axioms_only=True)
    assert verdict.is_exact and verdict.steps == 6


def test_a_file_without_sums_keeps_its_version():
    g = zxw.Calculus(3).z_box(1, 1, [1 + omega(3), 1 + 2j])
    g.set_vdata(1, "terms", ["sums"])
    assert json.loads((sqrt(3) * g).to_json())["version"] == "zxw-1"


@pytest.mark.parametrize(
    "terms", [[[1, 0, 0]], [[1, "1/2", 0]], [[1, 2]], [[0.5, 2, 0]], [[1, hex(2**20000 + 1), 0]], [5], "x"]
)
def test_bad_terms_are_refused(terms):
    content = zxw.Calculus(3).z_box(0, 0, 2).to_dict()
    content["vertices"][0]["last"] = {"terms": terms}
    with pytest.raises(zxw.FormatError, match="Vertex 0"):
        zxw.Graph.from_json(content)


@pytest.mark.parametrize("pair", [[{"terms": []}, -1], [{"terms": [[1, 2, 0]]}, 10**9], [3, 1], [], 7])
def test_bad_sums_in_the_scalar_are_refused(pair):
    content = zxw.Graph(3).to_dict()
    content["scalar"]["sums"] = [pair]
    with pytest.raises(zxw.FormatError, match="scalar"):
        zxw.Graph.from_json(content)
