"""`zxw.pretty`: what it prints is read back as a number."""

import cmath
import math
import random
import re

import numpy as np
import pytest

import pyzx_zxw as zxw


def printed(z, dim):
    return str(zxw.pretty(z, dim)).splitlines()[0].strip("[ ]")


def value(text, dim):
    text = re.sub(
        "[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: f"**{m[0].translate(str.maketrans('⁰¹²³⁴⁵⁶⁷⁸⁹', '0123456789'))}", text
    )
    text = re.sub(r"√(\d+)", r"r(\1)", text.replace("−", "-").replace("·", "*").replace("e^", "E"))
    text = re.sub(r"(?<=[\di)])(?=[iωπr])", "*", text)
    names = {"r": math.sqrt, "E": cmath.exp, "i": 1j, "π": math.pi, "ω": cmath.exp(2j * math.pi / dim)}
    return eval(text, names)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6, 7, 9, 12])
def test_exact_forms_are_found_and_are_right(dim):
    rng = random.Random(dim)
    for _ in range(100):
        turn = rng.randrange(4 * dim) / rng.choice([2 * dim, dim / 2, 4])
        z = rng.choice([1, 2, 1 / 3]) * dim ** (rng.randint(-5, 3) / 2) * cmath.exp(1j * math.pi * turn)
        text = printed(z, dim)
        assert "." not in text
        assert value(text, dim) == pytest.approx(z, rel=1e-12, abs=0)
        assert "." in printed(z * (1 + 1e-9), dim)
        assert "." in printed(complex(rng.gauss(0, 1), rng.gauss(0, 1)), dim)


def test_small_entries_are_not_lost():
    assert str(zxw.pretty([[1e20, 1, 1e-9]])) == "[ 1e+20  1  1e-09 ]"
    assert str(zxw.pretty([[1e-30, 0]])) == "[ 1e-30  0 ]"
    assert str(zxw.pretty([[np.nan, np.inf, 1e-17, 1]])) == "[ nan  inf  0  1 ]"


def test_an_arrays_dimension_is_guessed_from_its_shape():
    q = zxw.Calculus(3)
    g = q.hadamard() @ q.hadamard()
    assert str(zxw.pretty(g.to_matrix())) == str(zxw.pretty(g))
    assert "1/3 ×" in zxw.pretty(g)._repr_html_()


def test_a_large_matrix_shows_its_corners():
    lines = str(zxw.pretty(np.eye(729))).splitlines()
    assert (len(lines), lines[-1]) == (18, "729 × 729")
