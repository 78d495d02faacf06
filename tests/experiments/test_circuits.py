"""Building, refusing, optimising, drawing, saving and loading circuits that are not unitary."""

import json
import random
from fractions import Fraction
from pathlib import Path

import cirq
import numpy as np
import pytest
import pyzx
import sympy

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.experiments import channels
from tests.oracle import assert_close

FIXTURE = Path(__file__).parent.parent / "formats/fixtures/zxw-circuit-3.json"


def with_everything():
    c = channels.teleportation(3)
    c.add_gate("SUM", 0, 1, when={0: 2, 1: 0})
    c.add_noise("DEPOLARISE", 2, 0, p=Fraction(1, 100))
    c.add_noise("X", 1, p=zxw.new_var("p"))
    c.add_noise("KRAUS", 2, operators=[np.diag([1, 0.6, 0]), np.diag([0, 0.8j, 1])])
    return c


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.add_noise("X", 0, p=1.01), "between 0 and 1"),
        (lambda c: c.add_noise("X", 0, p=-1e-9), "between 0 and 1"),
        (lambda c: c.add_noise("X", 0, p=float("nan")), "p="),
        (lambda c: c.add_noise("X", 0, p=0.1j), "real"),
        (lambda c: c.add_noise("X", 0), "needs p="),
        (lambda c: c.add_noise("X", 0, 1, p=0.1), "one wire"),
        (lambda c: c.add_noise("Y", 0, p=0.1), "Unknown noise"),
        (lambda c: c.add_noise("DEPOLARISE", 0, 0, p=0.1), "distinct"),
        (lambda c: c.add_noise("KRAUS", 0, operators=[np.eye(3) * 0.999]), "keep the trace"),
        (lambda c: c.add_noise("KRAUS", 0, operators=np.eye(3)), "list of square"),
        (lambda c: c.add_noise("KRAUS", 0, operators=[np.eye(2)]), "side 3"),
        (lambda c: c.measure(3), "wire 3"),
        (lambda c: c.reset(0.0), "integer"),
        (lambda c: c.add_gate("X", 0, per=2), "outcome 2, which does not exist"),
        (lambda c: c.add_gate("X", 0, when={-1: 0}), "does not exist"),
        (lambda c: c.add_gate("X", 0, when={0: 3}), "never act"),
        (lambda c: c.add_gate("X", 0, when=0), "when="),
        (lambda c: c.prepend_gate("X", 0, per=0), "does not exist"),
        (lambda c: c.prepend_gate(c.gates[6]), "numbers of the outcomes"),
        (lambda c: c.add_gate(c.gates[6]), "count from 0"),
    ],
)
def test_bad_steps_change_nothing(change, message):
    with pytest.raises(zxw.ZXWError, match=message):
        change(c := channels.teleportation(3))
    assert c == channels.teleportation(3)


def test_removing_a_measurement_does_not_shift_the_conditions():
    del (c := channels.teleportation(3)).gates[6]
    with pytest.raises(zxw.CircuitError, match="count from 0"):
        zxw.sample(c, 1)


@pytest.mark.parametrize(
    "call",
    [
        *(getattr(zxw.Circuit, f"to_{x}") for x in ("graph", "matrix", "basic_gates", "qasm", "cirq")),
        *(zxw.Circuit.adjoint, zxw.to_pyzx, zxw.tensorfy, zxw.stabilisers, zxw.controlled, zxw.compile),
        lambda c: c.to_qasm(3),
        lambda c: c.verify_equality(c),
        lambda c: zxw.equal(c, c),
        lambda c: zxw.embed(c, 3),
        lambda c: zxw.generalise(c, 3),
        lambda c: zxw.expectation(zxw.Circuit(1), c),
    ],
)
def test_routines_for_unitaries_name_the_gate(call):
    (c := zxw.Circuit(1)).measure(0)
    with pytest.raises(zxw.CircuitError, match=r"Measurement\(0, outcome=0\) is not unitary"):
        call(c)


def test_joining_circuits_renumbers_outcomes():
    c = channels.teleportation(3)
    assert repr((c @ c).gates[-1]) == "Conditional(Gate('Z', 5, power=-1), per=2)"
    assert (c + c).measure(0) == 4
    assert "resets: 2, measurements: 2, conditions: 2" in c.stats() and c.twoqubitcount() == 2


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("optimise", [zxw.optimize, zxw.basic_optimization])
def test_the_stretches_are_optimised(optimise, d):
    steps = channels.random_steps(random.Random(d), 2, d, 14, 1, is_clifford=d == 4)
    c = channels.circuit(2, d, steps)
    c.add_gates("H H H H", 0)
    better = optimise(c)
    assert (better.tcount(), better.twoqubitcount(), len(better)) < (c.tcount(), c.twoqubitcount(), len(c))
    g = better.to_graph(doubled=True)
    g.apply_state([1, 0, 1, 0])
    start = [("X", [0], {})]
    expected = np.stack([*channels.run(2, d, start + steps).values()], -1)
    assert_close(g.to_tensor(), expected)


def test_a_measurement_stops_only_its_own_wire():
    c = zxw.Circuit(2)
    c.add_gate("T", 0)
    c.add_gate("H", 1)
    c.measure(1)
    c.add_gate("H", 1)
    c.add_gate("T", 0)
    assert sorted(gate.name for gate in zxw.optimize(c)) == ["H", "H", "MEASURE", "S"]


def test_drawing():
    picture = (c := with_everything())._repr_svg_()
    assert all(
        x in picture for x in ("M → m₁", "|0⟩", "× m₀", "if m₀=2, m₁=0", "Dep(1/100)", "X err(p)", "Kraus")
    )
    assert "<svg" in c.to_graph(doubled=True)._repr_svg_()


def test_saving():
    c = with_everything()
    assert zxw.Circuit.load(FIXTURE) == c == zxw.Circuit.from_json(c.to_json())
    content = json.loads(c.to_json())
    assert content["version"] == "zxw-circuit-3"
    for number, change in (8, {"per": 2}), (11, {"p": [[2]]}), (0, {"wires": []}), (6, {"when": [[0, 0]]}):
        gates = [gate | change if i == number else gate for i, gate in enumerate(content["gates"])]
        with pytest.raises(zxw.FormatError, match=f"Gate number {number}"):
            zxw.Circuit.from_json(content | {"gates": gates})
    with pytest.raises(zxw.FormatError):
        zxw.Circuit.from_json(content | {"version": "zxw-circuit-1"})


def loaded(text):
    return zxw.Circuit.from_qasm(text, measurements=True)


@pytest.mark.parametrize(
    ("text", "flips"),
    [
        ("if(c==2) x q[2];", lambda a, b: (a, b) == (0, 1)),
        ("if (c != 1) { x q[2]; }", lambda a, b: (a, b) != (1, 0)),
        ("if (c == 4) x q[2];", lambda a, b: False),
        ("if (c[0] && !c[1]) x q[2];", lambda a, b: a and not b),
        ("if (c[0] == true || c[1] == 0) x q[2];", lambda a, b: a or not b),
        ("if (c[0]) { if (c[1]) x q[2]; } else x q[2];", lambda a, b: b or not a),
        ("if (c[0]) if (c[1]) z q[2]; else x q[2];", lambda a, b: a and not b),
        (
            "if (c[0]) z q[2]; else if (c[1]) { x q[2]; } else { box { h q[0]; } } x q[2];",
            lambda a, b: a or not b,
        ),
        ("if (c == 3) x q[2]; x q[2];", lambda a, b: not (a and b)),
        ("if (c[1]) { flip q[2]; }", lambda a, b: b),
    ],
)
def test_openqasm_conditions(text, flips):
    start = "OPENQASM 3; gate flip a { x a; } qubit[3] q; bit[2] c; h q[0:1]; c = measure q[0:1];"
    shots = zxw.sample(loaded(f"{start} {text} bit last = measure q[2];"), 60, 0).tolist()
    assert {*map(tuple, shots)} == {(a, b, int(flips(a, b))) for a in (0, 1) for b in (0, 1)}


def test_a_bit_holds_its_latest_outcome_as_in_pyzx():
    text = """OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2];
        measure q[0] -> c[1]; reset q; measure q[1] -> c[1]; if(c==2) x q[0]; if(c==3) z q[0];"""
    steps = [("measure", [0], {}), ("reset", [0], {}), ("reset", [1], {}), ("measure", [1], {})]
    expected = channels.circuit(2, 2, [*steps, ("X", [0], {"when": {1: 1}})])
    theirs = pyzx.Circuit.from_qasm(text.replace("; ", ";\n"))
    assert loaded(text) == zxw.from_pyzx(theirs, measurements=True) == expected
    assert zxw.sample(theirs, 1).tolist() == [[0, 0]]
    with pytest.raises(zxw.FormatError, match="measurements=True"):
        zxw.Circuit.from_qasm(text)
    with pytest.warns(UserWarning, match="count as 0"):
        assert len(loaded("qreg q[1]; creg c[1]; if(c==1) x q[0]; if(c==0) z q[0];")) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("if (c == 1) reset q[0];", "Only unitary"),
        ("if (c == 1) { c[0] = measure q[0]; }", "Only unitary"),
        ("if (c > 1) x q[0];", "no test"),
        ("if ((c == 1)) x q[0];", "cannot be read"),
        ("if (b == 1) x q[0];", "no register"),
        ("x q[0]; else x q[0];", "follows no if"),
        ("if (c == 1) { x q[0];", "not closed"),
        ("if (c == 1);", "comes a gate"),
        ("c[0] = measure q;", "as many"),
        ("reset;", "no register"),
        ("while (c == 1) { x q[0]; }", "Loops"),
    ],
)
def test_what_cannot_be_kept_is_refused(text, message):
    with pytest.raises(zxw.FormatError, match=f"Line 2: .*{message}"):
        loaded(f"OPENQASM 3; qubit[2] q; bit[2] c; c = measure q;\n{text}")


def test_ditqasm_sdim_quipper_and_qsim():
    c = loaded(
        "DITQASM 2.0; qreg q[2][3,3]; creg m[2]; measure q[0] -> m[0]; if (m[0] == 2) x q[1]; reset q[0];"
    )
    assert c == channels.circuit(
        2, 3, [("measure", [0], {}), ("X", [1], {"when": {0: 2}}), ("reset", [0], {})]
    )
    text = '#\nd 3\nRESET 0\nN1 0 noise_channel="f" prob=1e-3\nN2 0 1 prob=0.25\nM_X 1\n'
    text += 'DETECTOR expr="rec[-1] - 7"'
    with pytest.warns(UserWarning, match="1 detector"):
        assert [*map(repr, loaded(text))] == [
            "Reset(0)",
            "Noise('X', 0, p=0.001)",
            "Noise('DEPOLARISE', 0, 1, p=1/4)",
            "Gate('H', 1, power=-1)",
            "Measurement(1, outcome=0)",
            "Gate('H', 1)",
        ]
    lines = 'QGate["H"](0)', "QMeas(0)", 'QGate["not"](1) with controls=[-0]', "CDiscard(0)", "QMeas(1)"
    c = loaded("\n".join(["Inputs: 0:Qbit, 1:Qbit", *lines, "Outputs: 1:Cbit"]))
    assert_close(zxw.probabilities(c, outcomes=[0, 1]), np.array([[0, 0.5], [0.5, 0]]))
    assert zxw.sample(loaded("2\n0 x 1\n1 m 1 0\n2 x 1\n3 m 1"), 1).tolist() == [[1, 0, 0]]


@pytest.mark.parametrize("d", [2, 3, 4, 6])
def test_against_cirq(d):
    class Channel(cirq.Gate):
        def _qid_shape_(self):
            return (d,)

        def _kraus_(self):
            return operators

    rng, (a, b) = random.Random(d), cirq.LineQid.range(2, dimension=d)
    operators = tuple(randoms.unitary(rng, 2 * d)[:, :d].reshape(2, d, d))
    u, v, w = (cirq.MatrixGate(randoms.unitary(rng, d), qid_shape=[d]) for _ in range(3))
    add = cirq.MatrixGate(oracle.gate_matrix("SUM", d), qid_shape=[d, d])
    theirs = cirq.Circuit(u(a), add(a, b), Channel()(a), v(b), cirq.ResetChannel(d)(b), add(a, b), w(a))
    if d == 2:
        theirs += [
            cirq.depolarize(0.2, 2)(a, b),
            cirq.bit_flip(0.1)(a),
            cirq.phase_flip(0.3)(a),
            cirq.amplitude_damp(0.2)(b),
        ]
    rho = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(theirs).final_density_matrix
    assert_close(zxw.density_matrix(zxw.Circuit.from_cirq(theirs, measurements=True)), rho)

    shift = cirq.XPowGate(dimension=d)
    theirs += [cirq.measure(a, key="m", invert_mask=(True,)), shift(b).with_classical_controls("m")]
    theirs += [u(b).with_classical_controls(sympy.Eq(sympy.Symbol("m"), d - 1)), cirq.measure(b, key="n")]
    ours = zxw.Circuit.from_cirq(theirs, measurements=True)
    results = cirq.DensityMatrixSimulator(seed=1).run(theirs, repetitions=150).measurements
    expected = zxw.probabilities(ours, outcomes=[0, 1])
    channels.assert_drawn_from(np.hstack([results["m"], results["n"]]).astype(int), expected)
    # Given the first outcome, Cirq's state is a fixed matrix on what it was before.
    blocks = rho.reshape(d, d, d, d)[[1, 0, *range(2, d)], :, [1, 0, *range(2, d)]]
    for m, block in enumerate(blocks):
        turn = np.linalg.matrix_power(cirq.unitary(u), m == d - 1) @ np.roll(np.eye(d), int(m > 0), 0)
        assert_close(expected[m], (turn @ block @ turn.conj().T).diagonal())
    channels.assert_drawn_from(zxw.sample(ours, 5000, 0), expected)
    with pytest.raises(zxw.FormatError, match="measurements=True"):
        zxw.Circuit.from_cirq(theirs)
