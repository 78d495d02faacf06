"""The lemmas: each is true, is proved from earlier ones, and can be looked up and applied."""

import graphlib
import inspect
import random
from collections import defaultdict

import pytest

import pyzx_zxw as zxw
from pyzx_zxw.diagram.translation import diagram_of
from pyzx_zxw.kernel.arithmetic import Refusal
from pyzx_zxw.rewriting.scripts import LAWS
from pyzx_zxw.rules.appendix.corollaries import BENDS
from tests import oracle
from tests.oracle import assert_close

# Their proofs go through normal forms, which is slow at larger d.
HEAVY = {
    "hadamard_square",
    "phase_of_sum",
    "w_from_triangle",
    "hadamard_fan",
    "multiplier_inverse",
    "weighted_pair",
}
HEAVY |= {"fourier_through_hadamard", "m_box_fan", "w_state_fans"}
# What the axiom that they start from cannot do without.
AT_LEAST_ONE = {"w_copy", "w_grid", "pink_ladder"}


def instances(name, d, count):
    law, rng, found = LAWS[name], random.Random(f"{name} {d}"), 0

    def label():
        return tuple(rng.choice([0, 1, -1, 2, zxw.omega(d)]) for _ in range(d - 1))

    def value(parameter):
        return {
            "a": label,
            "b": label,
            "labels": lambda: tuple(label() for _ in range(rng.randint(1, 2))),
            "form": lambda: rng.choice(BENDS),
            "inverse": lambda: rng.random() < 0.5,
            "k": lambda: rng.randrange(d),
            "r": lambda: rng.randrange(d),
            "weight": lambda: rng.randrange(d),
        }.get(parameter, lambda: rng.randint(name in AT_LEAST_ONE, 2))()

    for _ in range(300):
        try:
            instance = law.at(d, *map(value, list(inspect.signature(law.function).parameters)[1:]))
        except Refusal:
            continue
        if len(instance.equation.ends) < 6 and found < count:
            found += 1
            yield instance


@pytest.mark.parametrize("name", zxw.rules.APPENDIX)
def test_each_lemma_is_true_and_its_script_proves_it(name):
    count = 0
    for d in [2, 3] if name in HEAVY else [2, 3, 4, 6]:
        for instance in instances(name, d, 1 if name in HEAVY or d > 3 else 2):
            equation = instance.equation
            left, right = (
                oracle.tensor(zxw.Graph._of(diagram_of(d, equation, side))) for side in equation[:2]
            )
            assert_close(left, right * (1 if equation.factor is None else complex(equation.factor)))
            assert instance.proof.length == sum(use.instance.length for use in instance.proof.uses)
            count += 1
    assert count


def test_no_lemma_rests_on_itself():
    needs, seen = defaultdict(set), set()
    pending = [LAWS[name].at(2) for name in zxw.rules.APPENDIX]
    pending += [x for name in zxw.rules.APPENDIX for x in instances(name, 2 if name in HEAVY else 3, 1)]
    while pending:
        if (instance := pending.pop()).law.is_lemma and instance not in seen:
            seen.add(instance)
            pending += (used := [use.instance for use in instance.proof.uses])
            needs[instance.law.name] |= {x.law.name for x in used}
    assert needs.keys() == zxw.rules.APPENDIX.keys()
    graphlib.TopologicalSorter(needs).prepare()


def kernel_steps(instance):
    pending = [instance]
    while pending:
        if (instance := pending.pop()).law.is_lemma:
            pending += [use.instance for use in instance.proof.uses]
        else:
            yield instance.law.name, *instance.parameters


def test_what_the_definitions_take_for_granted_is_proved_without_them():
    assert all(step[1] < 4 for step in kernel_steps(LAWS["hopf_law"].at(4)) if step[0] == "Mu")
    for name, avoided in (
        ("multiplier_past_hadamard", "HW"),
        ("m_box_forms", "MB"),
        ("w_counit", "WN: no leg"),
    ):
        assert avoided not in {step[0] for step in kernel_steps(LAWS[name].at(4))}


@pytest.mark.parametrize("number", range(1, 49))
def test_the_papers_lemmas_apply_by_number_and_expand(number):
    d = 2 if number in (4, 37) else 3
    for part in [1, 2] if number in (14, 17, 26, 27, 31, 34) else [1]:
        rule = zxw.rules.lemma(number, part)
        for way in [rule, rule.reverse][: 1 + (number > 6)]:
            proof = zxw.Derivation(g := way.example(d)[0])
            assert any(proof.apply(way, *match) for match in way.matches(g))
            assert_close(oracle.tensor(proof.result), oracle.tensor(g))
            assert way is not rule or zxw.Derivation.from_json(proof.to_json()).check()
            assert proof.expand().check(axioms_only=True)


def test_a_lemma_reads_its_parameters_off_the_diagram_or_takes_them():
    q = zxw.Calculus(5)
    g = q.multiplier(3) >> q.z_spider(1, 4)
    (match,) = zxw.rules.lemma(31).matches(g)
    assert zxw.rules.lemma(31).why_not(g, *match, m=2)
    proof = zxw.Derivation(g)
    assert proof.apply("multiplier_copy", *match)
    assert [*map(proof.result.generator, proof.result.vertices())].count(zxw.Multiplier(3)) == 4


@pytest.mark.parametrize("arguments", [(0,), (49,), (16, 2), (31, 0), ("7",)])
def test_a_lemma_that_is_not_there_is_refused(arguments):
    with pytest.raises(zxw.DiagramError, match=r"lemma|Lemma"):
        zxw.rules.lemma(*arguments)
