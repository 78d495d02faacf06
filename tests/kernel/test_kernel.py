"""The kernel's equations are true, and it refuses every step that is not one of them."""

import ast
import inspect
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

import pyzx_zxw as zxw
from pyzx_zxw.algebra.scalar import Scalar
from pyzx_zxw.diagram.translation import diagram_of, graph_of
from pyzx_zxw.kernel.arithmetic import Refusal
from pyzx_zxw.kernel.axioms import AXIOMS
from pyzx_zxw.kernel.checker import EQUATIONS, Checker, Claim, Move
from pyzx_zxw.kernel.definitions import DEFINITIONS
from pyzx_zxw.kernel.matcher import placed
from pyzx_zxw.kernel.notation import SIDED, Node
from tests import oracle
from tests.oracle import assert_close

RULES = zxw.rules.AXIOMS | zxw.rules.DEFINITIONS
FORMS = {"S2": ["green", "pink"], "P1": ["hadamards", "multiplier"], "MB": ["multipliers", "V"]}


def random_instance(name, d, rng, least=0):
    def value(parameter):
        numbers = [0, 1, -2, Fraction(1, 3), zxw.omega(5), 1 + zxw.sqrt(2)][least:]
        if name == "Mat":
            levels = (0, 1, 0), (1, 0, 0), (1, d - 1, 1)
            values = tuple(rng.choice(numbers) for _ in levels)
            return {"outputs": 1, "inputs": 2, "levels": levels, "values": values}[parameter]
        if parameter in ("a", "b"):
            return tuple(rng.choice(numbers) for _ in range(d - 1))
        return {
            "form": lambda: rng.choice(FORMS[name]),
            "weights": lambda: tuple(rng.randrange(d) for _ in range(rng.randint(1, 2))),
            "inverse": lambda: rng.random() < 0.5,
            "x": lambda: rng.choice(numbers),
            "k": lambda: rng.randrange(-d, 2 * d),
            "weight": lambda: rng.randrange(-d, 2 * d),
        }.get(parameter, lambda: rng.randint(least, 2))()

    while True:
        parameters = tuple(map(value, list(inspect.signature(EQUATIONS[name]).parameters)[1:]))
        try:
            return parameters, EQUATIONS[name](d, *parameters)
        except Refusal:
            continue


def test_the_kernel_has_the_rules_and_no_more():
    assert len(AXIOMS) == 25
    assert [*AXIOMS] == [*zxw.rules.AXIOMS]
    assert {name.partition(":")[0] for name in DEFINITIONS} == {*zxw.rules.DEFINITIONS}
    assert EQUATIONS.keys() == {*AXIOMS, *DEFINITIONS, "scalar"}


def test_the_kernel_imports_only_arithmetic():
    for path in (Path(zxw.__file__).parent / "kernel").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                assert node.module.split(".")[0] == "algebra", path
            elif isinstance(node, ast.Import | ast.ImportFrom):
                assert "zx" not in ast.unparse(node) and "numpy" not in ast.unparse(node), path


@pytest.mark.parametrize("name", EQUATIONS)
def test_each_equation_holds_for_the_dense_oracle(name):
    # The oracle lists all d^legs entries of a spider, and these have many legs.
    largest = {"HD": 4, "Mat": 4, "VA": 6, "VB": 6, "MB": 6, "WW": 6}.get(name, 9)
    for d in [d for d in (2, 3, 4, 6, 9) if d <= largest]:
        rng = random.Random(f"{name} {d}")
        for _ in range(3 if d < 5 and name != "HD" else 1):
            _, equation = random_instance(name, d, rng)
            left, right = (
                oracle.tensor(zxw.Graph._of(diagram_of(d, equation, side))) for side in equation[:2]
            )
            assert_close(left, right * (1 if equation.factor is None else complex(equation.factor)))


def honest_step(name, d, rng, backwards):
    parameters, equation = random_instance(name, d, rng, least=1)
    taken, made = equation[:2][:: -1 if backwards else 1]
    graph, count = graph_of(diagram_of(d, equation, taken)), len(taken.nodes)
    old, new = tuple(range(count)), tuple(range(1000, 1000 + len(made.nodes)))
    ends = tuple((count + i, "") for i in range(len(equation.ends)))
    factor = equation.factor or Scalar(d)
    claim = Claim(
        dict.fromkeys(old) | dict(zip(new, made.nodes, strict=True)),
        list(placed(taken, old, ends)),
        list(placed(made, new, ends)),
        factor.inverse() if backwards else factor,
    )
    return graph, Move(name, parameters, backwards, old, new, ends), claim


def other_node(node):
    if isinstance(node.label, tuple):
        return node._replace(label=(*node.label[:-1], node.label[-1] + Fraction(1, 10**30)))
    return (
        Node(node.kind, node.label ^ 1) if node.label is not None else Node("M" if node.kind == "V" else "V")
    )


def forgeries(graph, move, claim, rng):
    """Each changes the step in one way. Those that change the diagram do so in place."""
    doubled = claim.factor.copy()
    doubled.add_float(2)

    def relabel():
        v = rng.choice(move.old)
        graph.nodes[v] = other_node(graph.nodes[v])
        return move, claim

    def add_leg():
        v = rng.choice(move.old)
        graph.add(-1, Node("boundary"))
        graph.connect(((-1, ""), (v, "out" * (graph.nodes[v].kind in SIDED))))
        return move, claim

    def cut_wire():
        graph.connect(rng.choice(claim.removed), -1)
        return move, claim

    def wrong_result():
        v = rng.choice(move.new)
        return move, claim._replace(nodes=claim.nodes | {v: other_node(claim.nodes[v])})

    return [
        lambda: (move, claim._replace(factor=doubled)),
        lambda: (move._replace(name="S4"), claim),
        lambda: (move._replace(parameters=(*move.parameters, 1)), claim),
        lambda: (move._replace(ends=(*move.ends, (0, ""))), claim),
        lambda: (move, claim._replace(nodes=claim.nodes | {5000: Node("D")})),
        *[relabel, add_leg] * bool(move.old),
        *[cut_wire] * bool(claim.removed),
        *[wrong_result] * bool(move.new),
        *[lambda: (move, claim._replace(added=claim.added[1:]))] * bool(claim.added),
    ]


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("name", EQUATIONS)
def test_forged_moves_are_refused(name, backwards):
    for d in 2, 4:
        graph, move, claim = honest_step(name, d, rng := random.Random(d), backwards)
        Checker(graph, [], [], Scalar(d)).step([move], claim)
        for i in range(len(forgeries(graph, move, claim, rng))):
            graph, move, claim = honest_step(name, d, rng := random.Random(d), backwards)
            move, claim = forgeries(graph, move, claim, rng)[i]()
            with pytest.raises(Refusal):
                Checker(graph, [], [], Scalar(d)).step([move], claim)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("S1", ((2, 3), (2, 3), 1, 1, 0)),
        ("HZ", (0, -1, 1)),
        ("HZ", (Fraction(1, 2), 1, 1)),
        ("K2", (1, (2, 0), 1)),
        ("KZ", ((1, 3),)),
        ("Ept", ((1,),)),
        ("B2", (10**6, 10**6)),
        ("scalar", (-1,)),
        ("Mat", (1, 0, ((1,), (1,)), (2, 3))),
        ("Mat", (1, 0, ((3,),), (2,))),
    ],
)
def test_parameters_outside_an_equations_conditions_are_refused(name, parameters):
    graph = graph_of(zxw.Graph(3)._diagram)
    with pytest.raises(Refusal, match=r"wire|negative|parameters|by 0|weights|entries|outside"):
        Checker(graph, [], [], Scalar(3)).move(Move(name, parameters, True, (), (0,), ()))


def one_step(rule, d):
    proof = zxw.Derivation(rule.example(d)[0])
    assert any(proof.apply(rule, *match) for match in rule.matches(proof.result))
    return proof


@pytest.mark.parametrize("name", RULES)
def test_a_users_own_axiom_steps_pass_and_forged_ones_are_named(name):
    for rule in RULES[name], RULES[name].reverse:
        proof = one_step(rule, 3)
        assert proof.check(axioms_only=True).is_exact
        for honest in proof, proof.expand():
            content = json.loads(honest.to_json())
            content["steps"][0]["rule"] = "Bs0" if name != "Bs0" else "K0"
            with pytest.raises(zxw.DerivationError, match=r"Step 0 .* no instance") as caught:
                zxw.Derivation.from_json(content).check(axioms_only=True)
            assert caught.value.step == 0


def test_a_true_step_that_is_no_axiom_is_named():
    q = zxw.Calculus(3)
    proof = zxw.Derivation(q.z_spider(1, 1) >> q.dualiser() >> q.dualiser())
    assert proof.run(zxw.rules.S2) and proof.run(zxw.rules.dualiser_inverse)
    with pytest.raises(zxw.DerivationError, match="dualiser_inverse is no axiom") as caught:
        proof.check(axioms_only=True)
    assert caught.value.step == 1


def test_a_users_rule_does_not_pass_under_the_name_of_a_step_of_the_kernel():
    q = zxw.Calculus(2)
    proof = zxw.Derivation(q.v_box() >> q.v_box())
    assert proof.run(zxw.define_rule(q.v_box() >> q.v_box(), q.v_box(), "scalar"))
    with pytest.raises(zxw.DerivationError, match="no axiom"):
        proof.check(axioms_only=True)


def test_a_redraw_may_not_absorb_the_scalar_and_the_result_must_be_reached():
    g = zxw.from_matrix([1, 2], 2)
    g.scalar.add_float(3)
    content = json.loads(zxw.normalise(g).expand().to_json())
    for forged in (
        content
        | {
            "steps": content["steps"][-1:],
            "start": content["steps"][-1]["before"],
            "result": content["start"],
        },
        content | {"steps": json.loads(zxw.normalise(g).to_json())["steps"][-1:]},
        content | {"steps": content["steps"][:-1]},
    ):
        with pytest.raises(zxw.DerivationError):
            zxw.Derivation.from_json(forged).check(axioms_only=True)


@pytest.mark.parametrize(("error", "passes"), [(1e-12, True), (1e-8, False)])
def test_floats_pass_to_the_tolerance_and_the_result_says_so(error, passes):
    q = zxw.Calculus(2)
    proof = zxw.Derivation(q.z_box(1, 1, [0.3]) >> q.z_box(1, 1, [0.7]))
    assert proof.run(zxw.rules.S1)
    text = proof.expand().to_json()
    assert repr(0.3 * 0.7) in text
    forged = zxw.Derivation.from_json(text.replace(repr(0.3 * 0.7), repr(0.21 * (1 + error))))
    if passes:
        verdict = forged.check(axioms_only=True)
        assert verdict and not verdict.is_exact and "tolerance" in repr(verdict)
    else:
        with pytest.raises(zxw.DerivationError, match="no instance of S1"):
            forged.check(axioms_only=True)
