"""OpenQASM 2 and 3, in and out, against Qiskit."""

import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import C3SXGate, C4XGate, get_standard_gate_name_mapping
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

import pyzx_zxw as zxw
from pyzx_zxw.formats.circuits.qubit_gates import GATES
from tests import oracle, randoms
from tests.oracle import assert_close, assert_same_up_to_phase

pytestmark = pytest.mark.filterwarnings("ignore:U, u2 and u3")
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n'
read = zxw.Circuit.from_qasm


def matrix_of(theirs):
    return Operator(theirs).reverse_qargs().data


def loads(text):
    if text.startswith("OPENQASM 2"):
        return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return qasm3.loads(text)


@pytest.mark.parametrize("name", GATES)
def test_each_gate_has_qiskits_matrix_and_keeps_it_under_a_control(name):
    known = get_standard_gate_name_mapping() | {"c3sqrtx": C3SXGate(), "c4x": C4XGate()}
    known |= {x.name: x.constructor for x in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if x.name in ("c3x", "rc3x")}
    other = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "gphase": "global_phase", "u0": "id"}
    theirs, count = known[other.get(name, name)], GATES[name].wires
    values = [0.3, -7.1, 2.2, 4.0][: GATES[name].parameters]
    theirs = theirs.base_class(*values[: len(theirs.params)]) if isinstance(theirs, Gate) else theirs()
    expected = matrix_of(theirs) if count else theirs.to_matrix()
    head, call = f"OPENQASM 3; qubit c; qubit[{count}] q;", f"{name}({', '.join(map(str, values))})"
    wires = ", ".join(f"q[{i}]" for i in range(count))
    assert_close(read(f"{head} {call} {wires};").to_matrix(), np.kron(np.eye(2), expected))
    both = np.kron(np.diag([1, 0]), expected.conj().T) + np.kron(np.diag([0, 1]), np.eye(2**count))
    assert_close(read(f"{head} negctrl @ inv @ {call} c, {wires};").to_matrix(), both)


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps], ids=["2", "3"])
@pytest.mark.parametrize("seed", range(12))
def test_qiskits_random_circuits(seed, dumps):
    theirs = random_circuit(4, 4, max_operands=4, seed=seed)
    ours = read(text := dumps(theirs)).to_matrix()
    assert_same_up_to_phase(ours, matrix_of(theirs))
    assert_close(ours, matrix_of(loads(text)))


@pytest.mark.parametrize("seed", range(25))
def test_random_modifiers(seed):
    rng = random.Random(seed)
    text = HEAD + "gate g(a) b, c { ry(a) b; cx b, c; gphase(a / 3); inv @ t c; }\n"
    for _ in range(3):
        name, count = rng.choice(
            [*((x, 1) for x in ("x", "y", "h", "sdg", "sx", "rx(2.1)", "rz(-0.4)", "p(-1)", "U(1, 2, 3)"))]
            + [(x, 2) for x in ("swap", "cz", "crz(0.3)", "g(0.7)", "g(pi / 2)")]
        )
        powers = rng.choices(
            ["inv", "pow(2)", "pow(-3)", "pow(0)", "pow(0.5)", "pow(-1.3)"], k=rng.randint(0, 2)
        )
        controls = rng.choice([[], ["ctrl"], ["negctrl"], ["ctrl", "negctrl"], ["negctrl(2)"]])
        count += len(controls) + ("negctrl(2)" in controls)
        wires = ", ".join(f"q[{i}]" for i in rng.sample(range(4), count))
        text += f"{' @ '.join([*controls, *powers, name])} {wires};\n"
    assert_close(read(text).to_matrix(), matrix_of(loads(text)))


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("h q[1:2];", "h q[1]; h q[2];"),
        ("cx q[0:1], q[3:-1:2];", "cx q[0], q[3]; cx q[1], q[2];"),
        ("h q[0:2:-1]; s q[2:]; t q[:0];", "h q[0]; h q[2]; s q[2]; s q[3]; t q[0];"),
        ("cx q[-1], q[{0, 2}],;", "cx q[3], q[0]; cx q[3], q[2];"),
        ("let r = q[3] ++ q[0:1]; cx r[0], r[-1];", "cx q[3], q[1];"),
        ("const int n = 6 / 2; const float a = τ / 8; p(a) q[(n - 1)];", "t q[2];"),
        ("box [10ns] { h q[0]; box { x q[1]; } }", "h q[0]; x q[1];"),
        ("pow(0.5) @ inv @ z q[0]; inv @ pow(0.5) @ z q[1];", "s q[0]; sdg q[1];"),
        ("pow(2) @ ctrl @ s q[0], q[1]; pow(10 ** 15 + 1) @ h q[2];", "cz q[0], q[1]; h q[2];"),
        ("ctrl @ gphase(pi / 4) q[0];", "t q[0];"),
        ("p(arccos(0) * log(euler)) q[0]; p(pow(2, -2) * mod(3 * pi, tau)) q[1];", "s q[0]; t q[1];"),
        ("p(0x10 * π / 6_4 * floor(1.5) * ceiling(0.1)) q[0];", "t q[0];"),
        ("gate barrier_step a { x a; } gate delay2 a { barrier_step a; } delay2 q[0];", "x q[0];"),
        ("gate box(sin) a { p(sin) a; } box(pi) q[0];", "z q[0];"),
        ("gate f a { x a; } gate x a { z a; } f q[0]; x q[1];", "x q[0]; z q[1];"),
        ("qubit[1] ctl; qubit[0] none; cx ctl[0], q[0]; h none;", "qubit r; cx r, q[0];"),
    ],
)
def test_other_ways_to_say_it(text, plain):
    assert read(HEAD + text) == read(HEAD + plain)


def test_a_devices_wires_and_what_only_waits():
    with pytest.warns(UserWarning, match="2 delays and 1 final measurement") as caught:
        c = read("OPENQASM 3; bit[1] c; stretch s; sx $0; delay[100dt] $3; delay[s] $0; c[0] = measure $1;")
    assert len(caught) == 1 and c == read(HEAD + "sx q[0];") == read("qubit[4] q;\nsx q[0];")
    theirs = QuantumCircuit(1)
    theirs.delay(100, 0)
    with pytest.warns(UserWarning, match="1 delay"):
        assert not read(qasm2.dumps(theirs)).gates


def test_where_tools_disagree_there_is_a_warning():
    with pytest.warns(UserWarning, match="1/2 is read as a fraction"):
        assert read(HEAD + "pow(1/2) @ x q[0];") == read(HEAD + "sx q[0];")
    with pytest.warns(UserWarning, match="eigenvalue"):
        assert read(HEAD + "pow(0.5) @ p(3 * pi / 2) q[0];") == read(HEAD + "tdg q[0];")
    with pytest.warns(UserWarning, match="Qiskit's global phase"):
        read(HEAD + "gate g a { U(1, 2, 3) a; } ctrl @ g q[0], q[1];")


def test_inputs_are_variables_in_radians():
    a, b, theirs = Parameter("a"), Parameter("θ"), QuantumCircuit(3)
    theirs.rz(a + 3 * np.pi, 0)
    theirs.cu(a / 2, 0.3, a * b, -b, 0, 2)
    theirs.rxx(2 * b, 1, 2)
    theirs.cry(a, 2, 1)
    c = read(qasm3.dumps(theirs) + "ctrl(2) @ rx(a) q[0], q[1], q[2];")
    theirs.mcrx(a, [0, 1], 2)
    assert len(c.free_vars()) == len(loads(c.to_qasm(version=3)).parameters) == 2
    for x in c, read(c.to_qasm(version=3)):
        found = x.substitute_variables(dict(zip(sorted(x.free_vars(), key=len), (5.0, -0.7), strict=True)))
        assert_close(found.to_matrix(), matrix_of(theirs.assign_parameters({a: 5.0, b: -0.7})))


def test_only_decimals_are_floats():
    def angle(text):
        return read(f"{HEAD}p({text}) q[0];").gates[0].angles[0]

    exact = [angle(x) for x in ("pi / 3", "2.0 * pi / 6", "pi / 2 ** 40")]
    assert exact == [Fraction(1, 3), Fraction(1, 3), Fraction(1, 2**40)]
    assert {type(angle(x)) for x in ("0.1 * pi", "0.3333333333333333 * pi", "1.0471975511965976", "1")} == {
        float
    }
    assert read(HEAD + "p(0.785398163397448) q[0];") == read(HEAD + "t q[0];")
    assert read(HEAD + "rz(0.1 * pi) q[0]; rz(0.2 * pi) q[0];").verify_equality(
        read(HEAD + "rz(0.30000000000000004 * pi) q[0];"), up_to_global_phase=False
    )
    assert_close(read("qubit q; rz(1e22) q;").to_matrix(), np.diag(np.exp([-5e21j, 5e21j])))
    assert {x.name for x in read("qubit q; rz(pi / 1009) q;")} == {"PHASE", "X"}


def test_t_counts_are_those_of_pyzx():
    text = HEAD + "ccx q[0], q[1], q[2];\ncrz(pi/2) q[0], q[1];\nrz(pi/4) q[3];\ncp(pi/2) q[0], q[1];\n"
    assert read(text).tcount() == zx.Circuit.from_qasm(text).to_basic_gates().tcount() == 13


@pytest.mark.parametrize(
    ("last", "reason"),
    [
        ("for int i in [0:2] { h q[i]; }", "Loops"),
        ("gate g a { while (true) { h a; } }", "Loops"),
        ("int[32] n = 3;", "Classical types"),
        ("input bool b;", "Classical types"),
        ('bit[2] c = "01";', "Classical types"),
        ("bit c; c = 1;", "Classical types"),
        ("def f(qubit a) { h a; }", "Subroutines"),
        ("defcal x $0 { }", "Pulse"),
        ("#pragma braket noise bit_flip(0.1) q[0]\nh q[0];", "Pragmas"),
        ("@reversible\nh q[0];", "annotations"),
        ("bit c; if (c) { x q[0]; }", "not unitary"),
        ("gate g a { reset a; }", "not unitary"),
        ("opaque g a; g q[0];", "opaque"),
        ("p(2 ^ 3) q[0];", "XOR"),
        ("input float a; p(sin(a)) q[0];", "variable 'a'"),
        ("input float a; pow(0.5) @ p(a) q[0];", "variable 'a'"),
        ("input float a; pow(a) @ U(1, 2, 3) q[0];", "variable 'a'"),
        ("input float a; p(a * 1e200 * 1e200) q[0];", "limit"),
        ("pow(1e300) @ p(0.1) q[0];", "limit"),
        ("h $0;", "mixed"),
        ("h q[2:1];", "no wires"),
        ("h q[0:4];", r"no q\[4\]"),
        ("h q[-5];", r"no q\[-5\]"),
        ("h r[0];", "no register 'r'"),
        ("measure r[0];", "no register 'r'"),
        ("ctrl @ x q[0];", "no gate 'x' on 0"),
        ("ctrl @ x q[0], q[0];", "twice"),
        ("ctrl(9) @ x q[0], q[1];", "each control"),
        ("control @ x q[0], q[1];", "before the @"),
        ("gate g a { h a; s a; } pow(10 ** 9) @ g q[0];", "limit"),
        ("gate g a { h q[0]; }", "no argument"),
        ("creg c[1] h q[0];", "semicolon"),
        ("bit c h q;", "semicolon"),
        ("measure q[0] -> c[0] h q[1];", "semicolon"),
        ("h q[0] c[0] = measure q[1];", "semicolon"),
        ("barrier q[0] h q[1];", "semicolon"),
        ("box { h q[0];", "not closed"),
    ],
)
def test_what_is_not_read_is_named(last, reason):
    with pytest.raises(zxw.FormatError, match=f"Line 4: .*{reason}") as caught:
        read(HEAD + last)
    assert ("semicolon" in str(caught.value)) == (reason == "semicolon")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_qiskit_and_pyzx_read_what_we_write(seed, version):
    gates = randoms.any_gates(random.Random(seed), 3, 2, 5, widest=1)
    gates += [
        ("X", [1], {"controls": {0: 0, 2: 1}}),
        ("SWAP", [0, 2], {}),
        ("PHASE", [0], {"angles": [1e-9]}),
    ]
    text, expected = randoms.circuit(3, 2, gates).to_qasm(version), oracle.circuit_matrix(3, 2, gates)
    assert_close(read(text).to_matrix(), expected)
    assert_close(matrix_of((qasm2 if version == 2 else qasm3).loads(text)), expected)
    # PyZX rounds the angles.
    assert abs(zx.Circuit.from_qasm(text).to_matrix() - expected).max() < 1e-4


def test_writing_what_only_version_3_holds(tmp_path):
    c = zxw.Circuit(12, 2)
    c.add_gate("H", 0, controls={wire: wire % 2 for wire in range(1, 12)})
    c.add_gate("PHASE", 1, angles=[zxw.new_var("t") * Fraction(1, 3)])
    c.save(tmp_path / "c.qasm", "qasm3")
    back = zxw.Circuit.load(tmp_path / "c.qasm")
    assert back.substitute_variables({"t_": zxw.new_var("t")}).gates[-1] == c.gates[-1]
    assert [x.controls for x in back if x.controls] == [c.gates[0].controls]
    for circuit, version, reason in (
        (c, 2, "no variables"),
        (c.substitute_variables({"t": 1}), 2, "Gate 0.*version=3"),
        (c, 4, "2 or 3"),
        (zxw.Circuit(1, 3), 3, "d = 3"),
    ):
        with pytest.raises(zxw.FormatError, match=reason):
            circuit.to_qasm(version=version)
    assert zxw.Circuit(1, 2).to_qasm().startswith("DITQASM")
