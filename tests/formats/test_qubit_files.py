"""qsim, Quipper and .qc, against matrices written out from their definitions."""

import numpy as np
import pytest
from scipy.linalg import expm

import pyzx_zxw as zxw
from tests import oracle
from tests.oracle import assert_close

read = zxw.Circuit.from_qasm
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H, S, T = (X + Z) / 2**0.5, np.diag([1, 1j]), np.diag([1, 1j**0.5])
SWAP, C, N = np.eye(4)[[0, 2, 1, 3]], np.cos(0.3), -1j * np.sin(0.3)


def product(n, *gates):
    """Each gate is a matrix, its wires and perhaps its controls."""
    listed = [("UNITARY", wires, {"matrix": m, "controls": dict(*rest)}) for m, wires, *rest in gates]
    return oracle.circuit_matrix(n, 2, listed)


def quipper(body, n=3):
    ends = ", ".join(f"{i}:Qbit" for i in range(n))
    return f"Inputs: {ends}\n{body}\nOutputs: {ends}\n"


def subroutine(name, inputs, body, outputs, control="yes"):
    first, last = (", ".join(f"{i}:Qbit" for i in wires) or "none" for wires in (inputs, outputs))
    heading = f'Subroutine: "{name}"\nShape: "([Q],())"\nControllable: {control}'
    return f"\n{heading}\nInputs: {first}\n{body}\nOutputs: {last}\n"


def call(name, rest, repeats=""):
    return f'Subroutine{repeats}["{name}", shape "([Q],())"]{rest}'


QSIM = {
    **{"h 0": H, "x 0": X, "y 0": Y, "z 0": Z, "s 0": S, "t 0": T, "id1 0": np.eye(2)},
    **{f"r{name} 0 0.6": expm(-0.3j * axis) for name, axis in zip("xyz", (X, Y, Z), strict=True)},
    "rxy 0 0.2 0.6": expm(-0.3j * (X * np.cos(0.2) + Y * np.sin(0.2))),
    **{
        f"{name}_1_2 0": 1j**0.5 * expm(-0.25j * np.pi * axis)
        for name, axis in (("x", X), ("y", Y), ("hz", (X + Y) / 2**0.5))
    },
    **{"cz 0 1": np.diag([1, 1, 1, -1]), "cnot 0 1": np.eye(4)[[0, 1, 3, 2]], "id2 0 1": np.eye(4)},
    "is 0 1": SWAP * [1, 1j, 1j, 1],
    "fs 0 1 0.3 0.5": np.array([[1, 0, 0, 0], [0, C, N, 0], [0, N, C, 0], [0, 0, 0, np.exp(-0.5j)]]),
    "cp 0 1 0.5": np.diag([1, 1, 1, np.exp(-0.5j)]),
    "p 0.5": np.array([[np.exp(0.5j)]]),
}


@pytest.mark.parametrize("line", QSIM)
def test_qsims_gates(line):
    matrix = QSIM[line]
    wires = [*range(len(matrix).bit_length() - 1)]
    for start, controls in ("", {}), ("c 3", {3: 1}), ("c 3 2", {2: 1, 3: 1}):
        expected = product(4, (matrix, wires, controls))
        assert_close(read(f"4\n#\n7 {start} {line} # a comment\n").to_matrix(), expected)


@pytest.mark.parametrize(
    ("line", "gate"),
    [
        ("tof a b c d", (X, [3], {0: 1, 1: 1, 2: 1})),
        ("T3 A,b',d", (X, [3], {0: 1, 1: 0})),
        ("cnot d a", (X, [0], {3: 1})),
        ("t1 c", (X, [2])),
        ("Zd a b c", (Z, [2], {0: 1, 1: 1})),
        ("Z d c b a", (Z, [0], {1: 1, 2: 1, 3: 1})),
        ("P* b", (S.conj(), [1])),
        ("t* b", (T.conj(), [1])),
        ("Y b", (Y, [1])),
        ("swap a c", (SWAP, [0, 2])),
        ("f3 d a c", (SWAP, [0, 2], {3: 1})),
    ],
)
def test_the_gates_of_qc(line, gate):
    assert_close(read(f".v a,b,c d\n.i a b\n.o d\n.c 0,0\nbegin\n{line}\nend").to_matrix(), product(4, gate))


@pytest.mark.parametrize(
    ("line", "gate"),
    [
        ('QGate["not"](1) with controls=[+0, -2] with nocontrol', (X, [1], {0: 1, 2: 0})),
        ('QGate["H"](1) with controls=[-0]', (H, [1], {0: 0})),
        ('QGate["T"]*(2) with controls=[+0,+1]', (T.conj(), [2], {0: 1, 1: 1})),
        ('QGate["swap"](0,2) with controls=[+1]', (SWAP, [0, 2], {1: 1})),
        ('QGate["multinot"](0,2)', (np.kron(X, X), [0, 2])),
        ('QRot["exp(-i%Z)",0.3]*(1) with controls=[-2]', (expm(0.3j * Z), [1], {2: 0})),
        ('QRot["exp(-i%Y)",-3.0e-1](1)', (expm(0.3j * Y), [1])),
        ('QRot["R(2pi/%)",8.0](0)', (T, [0])),
        ('Comment["a \\" (0) with"]*(0:"x[0]", 1:"y")', (np.eye(2), [0])),
    ],
)
def test_quippers_gates(line, gate):
    assert_close(read(quipper(line)).to_matrix(), product(3, gate))


def test_decimal_angles_are_floats():
    def turns(*angles):
        yield read(quipper("\n".join(f'QRot["exp(-i%Z)",{x}](0)' for x in angles)))
        yield read("1\n" + "\n".join(f"0 rz 0 {x}" for x in angles))

    for a, b, other in zip(turns(0.1, 0.2), turns(0.3), turns(0.3001), strict=True):
        assert a.verify_equality(b) and not a.verify_equality(other)


BODY = 'QGate["H"](5)\nQGate["T"](2) with controls=[+5]'
STEP = product(2, (H, [0]), (T, [1], {0: 1}))


def test_subroutines_repeat_invert_nest_and_take_controls():
    text = quipper(call("outer", "* (2,0) -> (2,0) with controls=[-1]", "(x2)"))
    text += subroutine("outer", [0, 1], call("inner", " (1,0) -> (1,0)", "(x3)"), [0, 1])
    text += subroutine("inner", [5, 2], BODY, [5, 2])
    expected = product(3, (np.linalg.matrix_power(STEP.conj().T, 6), [0, 2], {1: 0}))
    assert_close(read(text).to_matrix(), expected)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_subroutine_may_rename_its_wires(count):
    text = quipper(call("f", " (0,1,2) -> (0,1,2)", f"(x{count})") + '\nQGate["S"](0)')
    once = product(3, (STEP, [0, 1]), (SWAP, [0, 1]), (SWAP, [1, 2]))
    expected = product(3, (np.linalg.matrix_power(once, count), [0, 1, 2]), (S, [0]))
    assert_close(read(text + subroutine("f", [5, 2, 7], BODY, [2, 7, 5])).to_matrix(), expected)


def test_ancillas_become_wires_with_one_warning():
    copy = 'QGate["not"](9) with controls=[+0]'
    scratch = f'QInit1(9)\n{copy}\nQGate["S"](9)\n{copy}\nQTerm1(9)'
    text = quipper(
        "\n".join([scratch, scratch, call("f", " (1) -> (1)", "(x3)"), call("f", " (1) -> (1)")]), 2
    )
    with pytest.warns(UserWarning, match="ancillas are now ordinary wires: 2, 3") as caught:
        c = read(text + subroutine("f", [0], scratch.replace('"S"', '"T"'), [0]))
    assert len(caught) == 1 and c.qudits == 4
    assert_close(c.to_matrix()[::4, ::4], np.kron(np.diag([-1, 1]), np.diag([-1, 1])))


def test_a_subroutine_may_start_a_wire_and_its_inverse_ends_it():
    body = "\n".join([call("f", " (0) -> (0,1)"), 'QGate["T"](1)', call("f", "* (0,1) -> (0)")])
    with pytest.warns(UserWarning, match="wires: 1\\."):
        c = read(
            quipper(body, 1) + subroutine("f", [3], 'QInit0(1)\nQGate["not"](1) with controls=[+3]', [3, 1])
        )
    assert_close(c.to_matrix()[::2, ::2], T)


def test_final_measurements_are_left_out():
    for text in "1\n0 h 0\n1 m 0", 'Inputs: 0:Qbit\nQGate["H"](0)\nQMeas(0)\nOutputs: 0:Cbit':
        with pytest.warns(UserWarning, match="1 final measurement"):
            assert read(text).gates == [zxw.Gate("H", 0)]


DOUBLING = "".join(
    subroutine(f"f{i}", [0], call(f"f{i + 1}", " (0) -> (0)", "(x2)"), [0]) for i in range(40)
) + subroutine("f40", [0], 'QGate["H"](0)', [0])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("2\n0 foo 0", "2: qsim has no gate 'foo'"),
        ("2\n0 h 2", "2: There is no qubit 2"),
        ("2\n0 h 0 1", "2: .*takes 1 and 0"),
        ("2\n0 rz 0 nan", "2: Expected a number"),
        ("2\nh 0", "2: Expected a time"),
        ("2\n0 c 0 x 0", "2: .*twice"),
        ("2\n1 h 0\n0 h 1\n0 x 0", "4: .*later time"),
        ("2\n0 m 0 1\n1 h 1", "3: .*measured on line 2"),
        ("9999999\n0 h 0", "1: .*limit"),
        (".v a b\nBEGIN\nH a b\nEND", "3: .*no agreed meaning"),
        (".v a b\nBEGIN\nt3 a b\nEND", "3: .*no agreed meaning"),
        (".v a b\nBEGIN\ntof a b'\nEND", "3: There is no wire"),
        (".v a b\nBEGIN\ntof a a\nEND", "3: .*twice"),
        (".v a a\nBEGIN\nEND", "1: .*twice"),
        (".v a\nH a\nBEGIN\nEND", "2: Expected BEGIN"),
        (".v a\nBEGIN f(a)\nEND f", "2: Subcircuits"),
        (".v a\nBEGIN\nH a", "3: .*END"),
        (".v a\nBEGIN\nEND\nH a", "4: .*END"),
        (
            quipper('QMeas(0)\nQGate["H"](0)').replace("Outputs: 0:Q", "Outputs: 0:C"),
            "3: .*measured on line 2",
        ),
        (quipper("QDiscard(0)\nQInit0(0)"), "2: QDiscard is not unitary"),
        (quipper('QGate["W"](0,1)'), "2: .*unknown"),
        (quipper('QGate["H"](3)'), "2: There is no wire 3"),
        (quipper('QGate["H"](0) with controls=[1]'), "2: Expected controls"),
        (quipper('Comment["a"](0:"x") QGate["H"](0)'), "2: .*is no gate"),
        (quipper("QInit0(1)"), "2: .*in use"),
        (quipper("QInit0(3)"), "3: .*See wire 3"),
        ("Inputs: 0:Qbit, 1:Qbit\nOutputs: 1:Qbit, 0:Qbit", "2: .*another order"),
        ('Inputs: 0:Qbit\nQGate["H"](0)', "2: .*ends before"),
        (quipper(call("f", " (0) -> (0)")), "2: .*no subroutine"),
        (
            quipper(call("f", " (0) -> (0)")) + subroutine("f", [0], call("f", " (0) -> (0)"), [0]),
            "9: .*itself",
        ),
        (quipper(call("f", " (0) -> (0)")) + subroutine("f", [5, 2], BODY, [5, 2]), "2: .*takes 2"),
        (
            quipper(call("f", " (0,1) -> (0,1) with controls=[+2]"))
            + subroutine("f", [5, 2], BODY, [5, 2], "no"),
            "2: .*cannot be controlled",
        ),
        (quipper(call("f0", " (0) -> (0)")) + DOUBLING, r"\d+: .*limit of 10,000,000 gates"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_not_read_is_named(text, reason):
    with pytest.raises(zxw.FormatError, match=f"^Line {reason}"):
        read(text)
