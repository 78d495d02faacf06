"""PyZX's everyday calls, with only the prefix changed."""

import inspect
import random
import re
import subprocess
import sys
from fractions import Fraction
from operator import attrgetter

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings
from pyzx.circuit.gates import gate_types
from pyzx.rewrite import RewriteSimpDoubleVertex, RewriteSimpSingleVertex

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close, assert_same_up_to_phase, qubit_matrix
from tests.randoms import rngs

# Its circuit has T gates that fuse.
SEED = 1
few = settings(max_examples=settings().max_examples // 3)
CLIFFORD_RULES = ["lcomp_simp", "pivot_simp", "pivot_boundary_simp", "pivot_gadget_simp", "gadget_simp"]
STRATEGIES = ["spider_simp", "basic_simp", "interior_clifford_simp", "clifford_simp", "full_reduce"]


def matrix(x):
    if isinstance(x, zxw.Circuit):
        options = ({"power": g.power, "factor": g.factor, "angles": g.angles} for g in x.gates)
        gates = [(g.name, list(g.wires), o) for g, o in zip(x.gates, options, strict=True)]
        assert not any(g.controls for g in x.gates)
        return oracle.circuit_matrix(x.qudits, x.dim, gates)
    return oracle.matrix(x) if isinstance(x, zxw.Graph) else x.to_matrix()


def session(zx, is_prime=True, **dim):
    """The calls of a first session. Returns the circuit, and graphs and circuits that should equal it."""
    c = zx.generate.CNOT_HAD_PHASE_circuit(qubits=3, depth=24, clifford=not is_prime, seed=SEED, **dim)
    c.add_gate("CNOT", 0, 1)
    c.add_gate("S", 2, adjoint=True)
    assert "gates" in c.stats()
    graphs = []
    for name in "to_gh", "to_graph_like", *STRATEGIES:
        g = c.to_graph()
        getattr(zx.simplify, name)(g)
        graphs.append(g)
    zx.simplify.full_reduce(g, quiet=True)
    g.normalize()
    assert zx.is_graph_like(g) and zx.compare_tensors(c, g) and zx.tcount(g) <= zx.tcount(c)
    assert zx.compare_tensors(c.to_tensor(), g.to_tensor(), preserve_scalar=True)
    assert sum(g.type(v) == zx.VertexType.BOUNDARY for v in g.vertices()) == 6
    teleported = zx.teleport_reduce(c.to_graph())
    circuits = [zx.Circuit.from_graph(teleported), zx.optimize.basic_optimization(c.to_basic_gates())]
    circuits += [zx.basic_optimization(circuits[0].to_basic_gates()), zx.full_optimize(c)]
    circuits += [zx.extract_circuit(g.copy())] if is_prime else []
    assert c.verify_equality(circuits[0])
    return c, [*graphs, zx.generate.identity(3, **dim) + c.to_graph()], circuits, zx.tcount(teleported)


def test_a_session_gives_what_it_gives_in_pyzx():
    (c, graphs, circuits, tcount), theirs = session(zxw), session(zx)
    assert c == zxw.from_pyzx(theirs[0])
    assert tcount <= theirs[3] < c.tcount()
    for g, reference in zip(graphs, theirs[1], strict=True):
        assert_close(matrix(g), reference.to_matrix())
    for circuit, reference in zip(circuits, theirs[2], strict=True):
        assert_same_up_to_phase(matrix(circuit), reference.to_matrix())


@pytest.mark.parametrize("d", [3, 4])
def test_a_session_on_qudits(d):
    c, graphs, circuits, _ = session(zxw, d == 3, dim=d)
    for g in graphs:
        assert_close(matrix(g), matrix(c))
    for circuit in circuits:
        assert_same_up_to_phase(matrix(circuit), matrix(c))


def test_building_by_hand_and_from_text():
    def build(zx):
        g = zx.Graph()
        i, v, o = (g.add_vertex(zx.VertexType(k % 2), 0, k) for k in range(3))
        g.add_edge((i, v), zx.EdgeType.HADAMARD)
        g.add_edge((v, o))
        g.auto_detect_io()
        c = zx.Circuit(2)
        c.add_gate("ZPhase", 1, phase=Fraction(3, 4))
        c.prepend_gate("CNOT", control=1, target=0)
        c.add_gates("SX T", 0)
        return g, c, zx.qasm("qreg q[2];\nh q[0];\ncx q[0], q[1];\nt q[1];")

    for ours, theirs in zip(build(zxw), build(zx), strict=True):
        assert_close(matrix(ours), theirs.to_matrix())
    assert zxw.qasm("qubit[2] q; h q[1];").gates == [zxw.Gate("H", 1)]
    with pytest.raises(zxw.FormatError, match="ine 2"):
        zxw.qasm("qreg q[1];\nnonsense q[0];")


def test_simplify_is_a_module():
    code = "import pyzx_zxw.simplify as s, pyzx_zxw as z; assert z.simplify is s; s.full_reduce(z.Graph())"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", gate_types)
def test_pyzxs_gates(name):
    parameters = inspect.signature(gate_types[name]).parameters
    wires, angles = iter([2, 0, 1]), iter(Fraction(k, 14) for k in (7 if name == "FSim" else 1, 3, 19, 5))
    arguments = []
    for x in [x for x in parameters if x not in ("adjoint", "as_gadget")]:
        is_angle = x in ("phase", "theta", "phi", "rho", "gamma")
        arguments += [*wires] if x == "targets" else [next(angles) if is_angle else next(wires, 0)]
    ours, theirs = zxw.Circuit(3), zx.Circuit(3)
    if name in ("InitAncilla", "Reset", "PostSelect", "DiscardBit", "Measurement", "ConditionalGate"):
        with pytest.raises(zxw.CircuitError):
            ours.add_gate(name, *arguments)
        return
    ours.add_gate(name, *arguments)
    theirs.add_gate(name, *arguments)
    assert_close(matrix(ours), theirs.to_matrix())
    again = zxw.Circuit(3)
    again.add_gate(theirs.gates[0])
    assert again == ours


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zxw.Circuit(1, 3).add_gate("ZPhase", 0, 0.5), "PHASE"),
        (lambda: zxw.Circuit(1).add_gate("ZPhase", 0), "phase"),
        (lambda: zxw.Circuit(1).add_gate("ZPhase", 1, 0.5), "wire 1"),
        (lambda: zxw.Circuit(2).add_gate("ZPhase", 0, 0.5, controls={1: 1}), "controls"),
        (lambda: zxw.Circuit(2).add_gate("TOF", 0, 1, 1), "distinct"),
        (lambda: zxw.full_reduce(zxw.Graph(), stats=zx.simplify.Stats()), "Derivation"),
        (lambda: zxw.full_reduce(zxw.Graph(), True), "matchf"),
        (lambda: zxw.extract_circuit(zxw.Graph(), optimize_cnots=3), "optimize_cnots"),
        (lambda: zxw.generate.CNOT_HAD_PHASE_circuit(2, 5, dim=6), "clifford=True"),
        (lambda: zxw.generate.CNOT_HAD_PHASE_circuit(2, 5, 3), "probability"),
        (lambda: zxw.generate.CNOT_HAD_PHASE_circuit(1, 5), "two wires"),
        (lambda: zxw.generate.identity(1, backend="simple"), "backend"),
        (lambda: zxw.generate.spider("Z", 1, 1, 0.5, dim=3), "2 angles"),
        (lambda: zxw.generate.spider("H", 1, 1, dim=3), "hadamard"),
        (lambda: zxw.generate.spider("W", 2, 1), "one input"),
        (lambda: zxw.compare_tensors([np.nan], [1]), "finite"),
        (lambda: zxw.compare_tensors("g", [1]), "Expected a graph"),
        (lambda: zxw.teleport_reduce(zxw.Circuit(1)), "to_graph"),
        (lambda: zxw.Circuit.from_graph(zxw.Calculus(4).triangle()), "triangle that does not reduce"),
        (lambda: zxw.extract_circuit(zxw.Calculus(4).z_spider(1, 1, [0.1, 0, 0])), "composite"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(zxw.ZXWError, match=message):
        call()


@pytest.mark.parametrize(("inputs", "outputs"), [(1, 1), (1, 3), (0, 1), (2, 0)])
def test_spiders(inputs, outputs):
    cases = [
        (kind, phase) for kind in ("Z", "X", "H", zx.VertexType.X) for phase in (None, 1, Fraction(1, 4))
    ]
    for kind, phase in [*cases, ("ZBox", None), ("ZBox", 0), ("ZBox", 2j), *[("W", None)] * (inputs == 1)]:
        arguments = kind, inputs, outputs, phase
        assert_close(matrix(zxw.generate.spider(*arguments)), qubit_matrix(zx.generate.spider(*arguments)))
    for d in 3, 4:
        h = oracle.gate_matrix("H", d).reshape(d, d)
        for angles in None, np.arange(1, d) / 7:
            entries = np.exp(1j * np.pi * np.array([0, *([0] * (d - 1) if angles is None else angles)]))
            expected = 0
            for j in range(d):
                term = np.array(entries[j])
                for vector in [h[:, j]] * outputs + [h[:, j].conj()] * inputs:
                    term = np.multiply.outer(term, vector)
                expected = expected + term
            assert_close(oracle.tensor(zxw.generate.spider("X", inputs, outputs, angles, dim=d)), expected)


def test_compare_tensors_has_none_of_the_traps():
    same, a = zxw.compare_tensors, np.array([1, 2j, 0])
    assert same(a, 1e-300 * a) and same(1e308 * (a / 2), 3j * a) and not same(a, 2 * a, preserve_scalar=True)
    assert not same(1e-20 * a, 1e-20 * a[::-1]) and not same(1e-20 * a, 2e-20 * a, True)
    assert not same(a, a + 1e-7) and same(a, a + 1e-14, True)
    assert same(0 * a, 0 * a) and not same(0 * a, 1e-30 * a) and not same([1, 0], [0, 1])
    assert not same(np.ones(3), np.ones((3, 3))) and not same(np.ones((3, 1)), np.ones((1, 3)))
    g = zxw.Calculus(3).w_node()
    assert same(g, matrix(g), True) and same(oracle.tensor(g), g, True) and not same(g, matrix(g).T)
    assert same(g, 2 * g) and not same(g, 2 * g, True) and not same(g, 0 * g)
    wide = zxw.generate.clifford_circuit(30, 60, 3, seed=1)
    assert same(wide, wide.to_graph(), True)


def random_circuit(rng, d):
    n = rng.randint(1, 3 if d < 5 else 2)
    gates = randoms.gates(rng, n, d, rng.choice([5, 30]))
    return randoms.circuit(n, d, [x for x in gates if x[0] != "H" or rng.random() < 0.3])


def shape(g):
    return [(v, g.qubit(v), g.row(v), g.type(v)) for v in g.vertices()], list(g.edges())


def joined(c):
    return sorted(
        (x.name, sorted(x.wires))
        for x in c.gates
        if len(x.wires) == 2 and x.power % (2 if x.name == "SWAP" else c.dim)
    )


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@few
@given(rng=rngs)
def test_teleporting_keeps_the_circuit(d, rng):
    c = random_circuit(rng, d)
    g = c.to_graph()
    before, teleported = randoms.snapshot(g), zxw.teleport_reduce(g)
    assert randoms.snapshot(g) == before
    assert list(teleported.edges()) == list(g.edges())
    assert_close(matrix(teleported), matrix(c))
    back = zxw.Circuit.from_graph(teleported, split_phases=rng.random() < 0.5)
    assert_same_up_to_phase(matrix(back), matrix(c))
    assert joined(back) == joined(c)
    zxw.full_reduce(g)
    assert d > 3 or zxw.tcount(teleported) == zxw.tcount(g)


@pytest.mark.parametrize("d", [2, 3, 4])
@few
@given(rng=rngs)
def test_teleporting_any_diagram(d, rng):
    for g in randoms.diagram(rng, d), randoms.graph_like(rng, d, size=6, others=0.5):
        assert_close(oracle.tensor(zxw.teleport_reduce(g)), oracle.tensor(g))


@pytest.mark.parametrize("backend", ["simple", "multigraph"])
@few
@given(rng=rngs)
def test_teleporting_pyzxs_graphs(backend, rng):
    c = zx.generate.CNOT_HAD_PHASE_circuit(3, 25, p_had=0.1, p_t=0.4, seed=rng.randrange(999))
    for g, matrix_of in (
        (randoms.qubit_graph(rng, backend), qubit_matrix),
        (c.to_graph(backend=backend), matrix),
    ):
        result = zxw.teleport_reduce(g)
        assert shape(result) == shape(g.copy())
        assert_close(matrix_of(result), matrix_of(g))
    assert zxw.tcount(result) <= zx.tcount(zx.teleport_reduce(c.to_graph()))
    assert joined(zxw.Circuit.from_graph(result)) == joined(zxw.from_pyzx(c))


@pytest.mark.parametrize("d", [2, 3, 5])
@few
@given(rng=rngs)
def test_from_graph_does_not_trust_positions_or_sides(d, rng):
    c = random_circuit(rng, d)
    g, expected = c.to_graph(), matrix(c)
    if rng.random() < 0.5:
        g, expected = g.transpose(), expected.T
    rng.choice([zxw.spider_simp, zxw.basic_simp, zxw.to_gh, zxw.full_reduce, zxw.tcount])(g)
    for v in g.vertices():
        g.set_position(v, rng.randrange(3), rng.random())
    assert_same_up_to_phase(matrix(zxw.Circuit.from_graph(g)), expected)


def test_from_graph_warns_of_a_factor():
    with pytest.warns(UserWarning, match="no phase"):
        zxw.Circuit.from_graph(2 * zxw.Calculus(4).hadamard())


@pytest.mark.parametrize("d", [2, 3, 4])
def test_basic_gates_keep_the_matrix(d):
    gates = [("UNITARY", [1], {"matrix": np.exp(0.3j) * oracle.gate_matrix("H", d).reshape(d, d)})]
    gates += [("H", [0], {"controls": {1: 0}})]
    c = randoms.circuit(2, d, gates)
    assert_same_up_to_phase(matrix(c.to_basic_gates()), oracle.circuit_matrix(2, d, gates))


@pytest.mark.parametrize("name", STRATEGIES)
@few
@given(rng=rngs)
def test_strategies_keep_what_matchf_rejects(name, rng):
    simp = getattr(zxw.simplify, name)
    for g in randoms.diagram(rng, rng.choice([2, 3, 4])), random_circuit(rng, 3).to_graph():
        kept, expected = {v: g.generator(v) for v in g.vertices() if rng.random() < 0.3}, oracle.tensor(g)
        simp(g, matchf=lambda v, kept=kept: v not in kept)
        assert {v: g.generator(v) for v in kept} == kept
        assert_close(oracle.tensor(g), expected)
    g = randoms.qubit_graph(rng, rng.choice(["simple", "multigraph"]))
    kept, expected = {v: (g.type(v), g.phase(v)) for v in g.vertices() if rng.random() < 0.3}, qubit_matrix(g)
    simp(g, lambda v: v not in kept)
    assert {v: (g.type(v), g.phase(v)) for v in kept} == kept
    assert_close(qubit_matrix(g), expected)


@pytest.mark.parametrize("name", [*STRATEGIES, "fuse_simp", "id_simp"])
def test_matchf_of_all_and_of_none(name):
    simp, c = getattr(zxw.simplify, name), zxw.generate.clifford_t_circuit(3, 30, 3, seed=2)
    c.add_gate("SWAP", 0, 1)
    g, plain = c.to_graph(), c.to_graph()
    assert not simp(g, matchf=lambda v: False)
    assert randoms.snapshot(g) == randoms.snapshot(plain)
    assert simp(g, matchf=lambda v: True) and simp(plain)
    assert randoms.snapshot(g) == randoms.snapshot(plain)


def test_a_rule_takes_only_the_matches_that_matchf_accepts():
    g = zxw.generate.cliffords(3, 40, 3, seed=1)
    expected = matrix(g)
    zxw.to_graph_like(g)
    first, *others = zxw.lcomp_simp.find_all_matches(g)
    assert others and zxw.lcomp_simp(g, matchf=lambda v: v == first)
    assert first not in g.vertices() and set(others) <= set(g.vertices())
    assert_close(matrix(g), expected)


@pytest.mark.parametrize("name", zxw.rules.BUILT_IN)
def test_every_rule_finds_all_matches(name):
    rule = zxw.rules.BUILT_IN[name]
    g, _ = rule.example(2)
    found = rule.find_all_matches(g)
    assert isinstance(found, set) and all(isinstance(x, int) or len(x) != 1 for x in found)
    assert {(x,) if isinstance(x, int) else x for x in found} == set(rule.matches(g))


@pytest.mark.parametrize("backend", ["simple", "multigraph"])
def test_the_clifford_rules_rewrite_pyzxs_graphs(backend):
    fired = set()
    for seed in range(4):
        c = zx.generate.CNOT_HAD_PHASE_circuit(3, 50, p_had=0.15, seed=seed)
        c.add_gates("H S H T H Z H", 0)
        g = c.to_graph(backend=backend)
        zxw.to_graph_like(g)
        for name in CLIFFORD_RULES * 2:
            rule = getattr(zxw, name)
            for match in sorted(rule.find_all_matches(g))[:1]:
                assert rule.apply(g, *np.ravel(match))
                fired.add(name)
            rule(g)
            assert g.backend == backend and zx.is_graph_like(g)
        assert_close(qubit_matrix(g), c.to_matrix())
    assert fired == set(CLIFFORD_RULES)


@pytest.mark.parametrize("name", [*CLIFFORD_RULES, "to_gh"])
@few
@given(rng=rngs)
def test_any_pyzx_graph_keeps_its_matrix(name, rng):
    g = randoms.qubit_graph(rng, rng.choice(["simple", "multigraph"]))
    expected = qubit_matrix(g)
    getattr(zxw, name)(g)
    assert_close(qubit_matrix(g), expected)


def test_our_rules_run_in_pyzxs_classes():
    g = random_circuit(random.Random(3), 3).to_graph() >> random_circuit(random.Random(3), 3).to_graph()
    expected = matrix(g)
    assert RewriteSimpDoubleVertex(zxw.fuse_simp.is_match, zxw.fuse_simp.apply, rmv_isolated=True)(g)
    zxw.to_graph_like(g)
    RewriteSimpSingleVertex(zxw.lcomp_simp.is_match, zxw.lcomp_simp.apply)(g)
    assert not zxw.lcomp_simp.matches(g)
    assert_close(matrix(g), expected)


@pytest.mark.parametrize("name", ["fuse_simp", "id_simp"])
@given(rng=rngs)
def test_is_match_holds_on_pyzxs_graphs_just_where_apply_rewrites(name, rng):
    rule, g = getattr(zxw, name), randoms.qubit_graph(rng, "simple")
    for match in rule.matches(g):
        assert rule.is_match(g, *match) == rule.apply(g.clone(), *match)


def test_derivations_record_the_new_strategies():
    g = zxw.generate.cliffordT(2, 15, 3, seed=1)
    proof = zxw.Derivation(g)
    with pytest.raises(zxw.DerivationError, match="matchf"):
        proof.run(zxw.full_reduce, matchf=lambda v: v % 2)
    assert proof.run(zxw.fuse_simp, matchf=lambda v: v > 5) and proof.run(zxw.to_gh)
    assert proof.run(zxw.simplify.interior_clifford_simp) and proof.check()
    assert not zxw.lcomp_simp.matches(proof.result) and not zxw.pivot_simp.matches(proof.result)


PAIRS = [
    (zx, zxw),
    (zx.simplify, zxw.simplify),
    (zx.generate, zxw.generate),
    (zx.tensor, zxw.tensor),
    (zx.drawing, zxw.drawing),
    (zx.circuit, zxw.circuit),
    (zx.Circuit, zxw.Circuit),
    (zx.Circuit(1), zxw.Circuit(1, 3)),
    (zx.Graph(), zxw.Graph(3)),
]


@pytest.mark.parametrize(("theirs", "ours"), PAIRS, ids=lambda x: getattr(x, "__name__", type(x).__name__))
def test_every_other_name_says_what_to_use(theirs, ours):
    missing = [name for name in dir(theirs) if name[0] != "_" and not hasattr(ours, name)]
    assert missing
    for name in missing:
        with pytest.raises(AttributeError, match=r"Use \S|no qudit counterpart") as caught:
            getattr(ours, name)
        for path in re.findall(r"zxw\.([\w.]*\w)", str(caught.value)):
            attrgetter(path)(zxw)
    with pytest.raises(AttributeError, match=r"has no attribute 'nonsense'$"):
        _ = ours.nonsense


def test_counterparts():
    for name, counterpart in ("unsafe_fuse", "fuse_simp"), ("bialg_simp", "B2"), ("print_matrix", "pretty"):
        with pytest.raises(AttributeError, match=counterpart):
            getattr(zxw, name)


def test_inspection_does_not_raise():
    g = zxw.Calculus(3).z_spider(1, 1, [0.1, 0.2])
    things = [g, g.phase(1), g.generator(1), zxw.Gate("X", 0), zxw.lcomp_simp, zxw.Derivation(g), zxw.Graph]
    for thing in *things, *(ours for _, ours in PAIRS):
        assert inspect.getmembers(thing)
    assert not hasattr(g, "var_registry") and not hasattr(g.phase(1), "denominator")
