import random
import re
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings
from pyzx.circuit.qsimparser import parse_qsim

import pyzx_zxw as zxw
from pyzx_zxw.__main__ import main
from tests import oracle, randoms
from tests.formats import test_nothing_is_skipped
from tests.oracle import assert_close
from tests.randoms import rngs

STORED = Path(__file__).parent / "fixtures/zxw-circuit-1.json"
DITQASM = """// Café
DITQASM 2.0;
qreg a [1][3];
qreg b[2][3, 3]; /* two
more */ creg m[3];
h a[0];
csum a[0], b[1];
rxy (2, 0, -3*pi/4, 0.3) b[0];
x b[1] ctl a[0] b[0] [2, 1];
pm([1, 0, 2]) b[0];
"""
DIZX = """OPENQASM 2.0;
include "qelib1.inc";
quditdim 3 // Café
qreg q[3];
h q[0];
cxdg^2 q[0], q[2];
s^-2 q[1];
swap q[1], q[2];
"""
CHP = """Café
#
d 3 qudits=3
r 0
CNOT_INV 0 -1
P 1
MUL 1 a=2
"""
OPENQASM = """OPENQASM 2.0; // Café
include "qelib1.inc";
gate turn(x) a, b { cx a, b; rz(x/2 + pi) b; }
qreg q[3];
h q;
turn(0.2) q[2], q[0];
"""
QC = """# Café, the END
.v a b END
BEGIN
H a
tof a END
T* b
END
"""
ROTATION = {"levels": (0, 2), "theta": -0.75, "phi": 0.3 / np.pi}
SAMPLES = {
    DITQASM: [
        *(("H", [0], {}), ("SUM", [0, 2], {}), ("ROT", [1], ROTATION)),
        *(("X", [2], {"controls": {0: 2, 1: 1}}), ("PERM", [1], {"images": [1, 0, 2]})),
    ],
    DIZX: [("H", [0], {}), ("SUM", [0, 2], {"power": -2}), ("S", [1], {"power": -2}), ("SWAP", [1, 2], {})],
    CHP: [
        ("H", [0], {}),
        ("SUM", [0, 2], {"power": -1}),
        ("PHASE", [1], {"angles": [0, 2 / 3]}),
        ("MUL", [1], {"factor": 2}),
    ],
    OPENQASM: [
        *(("H", [w], {}) for w in range(3)),
        ("SUM", [2, 0], {}),
        ("PHASE", [0], {"angles": [0.1 / np.pi + 1]}),
        ("UNITARY", [], {"matrix": [[np.exp(-0.5j * (0.1 + np.pi))]]}),
    ],
    QC: [("H", [0], {}), ("SUM", [0, 2], {}), ("T", [1], {"power": -1})],
}
WIDE = randoms.circuit(2, 2, randoms.any_gates(random.Random(3), 2, 2, 8)).to_json()
NAMES = ["ditqasm", "dizx", "chp", "openqasm", "qc"]


@pytest.mark.parametrize("text", SAMPLES, ids=NAMES)
def test_each_format_as_people_save_it(text, tmp_path):
    c, path = zxw.Circuit.from_qasm(text), tmp_path / "circuit.TXT"
    assert_close(c.to_matrix(), oracle.circuit_matrix(3, 2 if text in (OPENQASM, QC) else 3, SAMPLES[text]))
    for source in text, c.to_json():
        texts = [source.replace("\n", end) for end in ("\r\n", "\r", " \n\n\t")] + [
            source.replace(" ", "\t ")
        ]
        texts.append(source.replace(";\n", "; "))
        encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
        for data in [*(x.encode() for x in texts), *map(source.encode, encodings)]:
            path.write_bytes(data)
            assert zxw.Circuit.load(path) == c


def test_the_other_formats_of_pyzx():
    theirs = zx.generate.CNOT_HAD_PHASE_circuit(3, 20, seed=1)
    for text in theirs.to_quipper(), theirs.to_qasm(version=3), theirs.to_qc():
        oracle.assert_same_up_to_phase(zxw.Circuit.from_qasm(text).to_matrix(), theirs.to_matrix())
    qsim = "2\n0 x_1_2 0\n1 rz 1 0.5\n"
    oracle.assert_same_up_to_phase(zxw.Circuit.from_qasm(qsim).to_matrix(), parse_qsim(qsim).to_matrix())


def test_final_measurements_and_barriers_give_one_warning():
    with pytest.warns(UserWarning, match="1 barrier and 2 final measurements") as caught:
        c = zxw.Circuit.from_qasm(DITQASM + "barrier a, b[0]; measure a[0] -> m[0]; z b[0]; measure b -> m;")
    assert len(caught) == 1 and len(c) == 6
    with pytest.warns(UserWarning):
        assert zxw.Circuit.from_qasm(CHP + "M 0\nm_x 1") == zxw.Circuit.from_qasm(CHP)


@pytest.mark.parametrize(
    ("start", "last", "reason"),
    [
        (DITQASM, "measure a[0] -> m[0]; h a[0];", "measured on line 11"),
        (DITQASM, "reset a[0];", "not unitary"),
        (DITQASM, "if (m == 1) x a[0];", "not unitary"),
        (DITQASM, "noisex (0, 1) a[0];", "noise"),
        (DITQASM, "cuone (custom_data) a[0];", "from_mqt"),
        (DITQASM, "foo a[0];", "no gate 'foo'"),
        (DITQASM, "h a[0]", "semicolon"),
        (DITQASM, "h a[0] h b[0];", "semicolon"),
        (DITQASM, "/* h a[0];", "semicolon"),
        (DITQASM, "h a[1];", r"no a\[1\]"),
        (DITQASM, "h (1) a[0];", "0 parameter"),
        (DITQASM, "x b[1] ctl b[1] [1];", "its own target"),
        (DITQASM, "x b[1] ctl a[0] [3];", "level 3"),
        (DITQASM, "virtrz (0.5, 1) a[0];", "integer"),
        (DITQASM, "virtrz (0, __import__('os')) a[0];", "number"),
        (DITQASM, "virtrz (0, 9**9**9**9) a[0];", "finite"),
        (DITQASM, "virtrz (0, 1/0) a[0];", "finite"),
        (DITQASM, f"virtrz (0, {'-' * 400}1) a[0];", "nested"),
        (DITQASM, "qreg c[999999999999];", "1,000,000 wires"),
        (DIZX, "t q[0];", "no gate 't'"),
        (CHP, "RESET 0", "no unitary"),
        (CHP, "N1 0 prob=0.1", "no unitary"),
        (CHP, "H 3", "not there"),
        (CHP, "MUL 0 a=3", "coprime"),
        (OPENQASM, "foo q[0];", "no gate 'foo'"),
        (OPENQASM, "cx q[0];", "no gate 'cx'"),
        (OPENQASM, "h q[0], q[1];", "no gate 'h'"),
        (OPENQASM, 'include "mine.inc";', "outside"),
        (OPENQASM, "gate g a { g a; }", "by itself"),
        (OPENQASM, "gate f a { g a; } gate g a { f a; } g q[0];", "before its use"),
        (
            OPENQASM,
            "gate g0 a { h a; }" + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(60)),
            "limit",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_what_cannot_be_read_names_its_line(start, last, reason):
    with pytest.raises(zxw.FormatError, match=f"Line {start.count(chr(10)) + 1}: .*{reason}"):
        zxw.Circuit.from_qasm(start + last)


def test_a_line_of_a_qc_file_is_named():
    with pytest.raises(zxw.FormatError, match="Line 5"):
        zxw.Circuit.from_qasm(QC.replace("tof a", "foo a"))


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("-3*pi/4", Fraction(-3, 4)),
        ("0.5*π", 0.5),
        ("1.5707963267948966", 0.5),
        ("-2^2*pi/ (8)", -0.5),
        ("1e-9", 1e-9 / np.pi),
        ("sqrt(4)", 2 / np.pi),
    ],
)
def test_parameters(text, angle):
    (gate,) = zxw.Circuit.from_qasm(f"DITQASM 2.0; qreg q[1][3]; rxy(0, 1, {text}, 0) q[0];")
    assert gate.theta == pytest.approx(angle, rel=1e-15)


def test_mixed_dimensions():
    text = "DITQASM 2.0; qreg q [2][2,3]; qreg r[1]; h q[0]; csum q[0], q[1];"
    assert zxw.Circuit.from_qasm(text).dims == (2, 3, 2)
    tensor = zxw.Circuit.from_qasm(text, pad=True).to_tensor()
    assert_close(tensor[:, :, 0, 0, 0, 0], np.diag([1, 1, 0]) / 2**0.5)
    assert_close(tensor[2, :, 0, 2, :, 0], np.eye(3))


def test_saving(tmp_path):
    c = zxw.Circuit.from_qasm(DITQASM)
    for name, start in ("c.json", "{"), ("c.QASM", "DITQASM"):
        c.save(tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
        assert zxw.Circuit.load(tmp_path / name).verify_equality(c, up_to_global_phase=False)
    before = (tmp_path / "c.QASM").read_text()
    c.add_gate("UNITARY", 0, 1, matrix=np.linalg.qr(np.random.default_rng(0).random((9, 9)))[0])
    with pytest.raises(zxw.FormatError, match=r"Gate 5.*JSON"):
        c.save(tmp_path / "c.QASM")
    assert (tmp_path / "c.QASM").read_text() == before
    with pytest.raises(zxw.FormatError, match=r"Circuit\.load"):
        zxw.Graph.load(tmp_path / "c.json")


def test_the_stored_file_opens():
    c = zxw.Circuit.load(STORED)
    assert (c.name, c.free_vars(), c.to_json()) == ("café", ["t"], STORED.read_text())
    gates = [*SAMPLES[DITQASM], ("PHASE", [0], {"angles": [0.25, 1]}), ("UNITARY", [], {"matrix": [[1j]]})]
    assert_close(c.substitute_variables({"t": 0.25}).to_matrix(), oracle.circuit_matrix(3, 3, gates))


@settings(max_examples=10 * settings().max_examples)
@given(rng=rngs)
def test_a_mutated_file_gives_a_circuit_or_a_format_error(rng):
    others = [re.sub("[«»]", "", text) for text in test_nothing_is_skipped.SAMPLES.values()]
    text = rng.choice([*SAMPLES, *others, STORED.read_text(), WIDE])
    for _ in range(rng.randint(1, 3)):
        i, j = sorted(rng.choices(range(len(text)), k=2))
        insert = rng.choice(
            [*'0129-.,;[](){}^@$:*\n"\0é²٣', "", "pi", "1e999", "null", "9" * 30, "[]", text[i:j]]
        )
        text = text[:i] + insert + text[rng.choice([i, i + 1, i + 1, j]) :] + " "
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            c = zxw.Circuit.from_qasm(text, pad=True)
        except zxw.FormatError:
            return
    assert zxw.Circuit.from_json(c.to_json()) == c


def test_gphase():
    circuit = zxw.Circuit.from_qasm("OPENQASM 3;\nqubit[1] q;\ngphase(pi/2);\nx q[0];")
    assert_close(circuit.to_matrix(), np.array([[0, 1j], [1j, 0]]))


def test_json_is_not_written_under_another_formats_extension(tmp_path):
    circuit = zxw.Circuit(1, 3)
    for thing in circuit, circuit.to_graph(), zxw.Derivation(circuit.to_graph()):
        with pytest.raises(zxw.FormatError, match=r"zxw\.draw"):
            thing.save(tmp_path / "x.PNG")
    for name in "x.tikz", "x.quipper":
        with pytest.raises(zxw.FormatError, match="cannot be written"):
            circuit.save(tmp_path / name)
    assert not [*tmp_path.iterdir()]


def test_the_warning_points_at_the_caller(tmp_path):
    (tmp_path / "c.qasm").write_text("OPENQASM 2.0;\nqreg q[1];\nbarrier q;")
    with pytest.warns(UserWarning, match="barrier") as caught:
        zxw.Circuit.load(tmp_path / "c.qasm")
    assert caught[0].filename == __file__


def test_the_command_line_speaks_of_its_own_options(tmp_path, capsys):
    path, output = tmp_path / "c.qasm", ["-o", str(tmp_path / "c.svg")]
    path.write_text("DITQASM 2.0;\nqreg q [2][2,3];\nbarrier q;")
    assert main([str(path), "--pad", *output]) == 0
    assert capsys.readouterr().err.startswith("warning: Left out 1 barrier")
    circuit = zxw.Circuit(1, 2)
    circuit.add_gate("PHASE", 0, angles=[zxw.new_var("t")])
    circuit.to_graph().save(tmp_path / "g.json")
    assert main([str(tmp_path / "g.json"), *output]) == 0
    assert "Not evaluated: it has the variables t." in capsys.readouterr().out


@pytest.mark.parametrize("text", ["", "\ufeff \r\n", "// nothing\n", "# nothing", "Only a title\n#\n"])
def test_an_empty_file_is_called_empty(text, tmp_path, capsys):
    (path := tmp_path / "c.qasm").write_text(text, encoding="utf-8")
    with pytest.raises(zxw.FormatError, match="is empty"):
        zxw.Circuit.load(path)
    assert main([str(path)]) == 1 and "is empty" in capsys.readouterr().err


def test_a_code_page_is_not_guessed_for_a_name(tmp_path):
    text = zxw.Circuit(1, 3, name="x").to_json().replace('"x"', '"схема"')
    (tmp_path / "c.json").write_bytes(text.encode("cp1251"))
    with pytest.raises(zxw.FormatError, match="UTF-8"):
        zxw.Circuit.load(tmp_path / "c.json")


@pytest.mark.parametrize("option", ["scalar=2", 'a="2"', "Scalar = '2'"])
def test_sdims_spellings_of_mul(option):
    assert zxw.Circuit.from_qasm(CHP.replace("a=2", option)) == zxw.Circuit.from_qasm(CHP)


def test_mqts_programs_end_on_a_register_that_they_never_declare():
    text = DITQASM + "barrier q[0], q[1]; measure q[0] -> m[0];"
    with pytest.warns(UserWarning, match="1 barrier and 1 final measurement"):
        assert zxw.Circuit.from_qasm(text) == zxw.Circuit.from_qasm(DITQASM)
    with pytest.raises(zxw.FormatError, match="measured"):
        zxw.Circuit.from_qasm(text + "h b[1];")


def test_a_rotation_of_two_levels_holds_a_variable():
    numeric = zxw.Circuit.from_qasm(DITQASM + "rxy (0, 1, 0.3 * pi, 0) a[0];")
    symbolic = zxw.Circuit.from_qasm(DITQASM + "input float t; rxy (0, 1, t * pi, 0) a[0];")
    assert_close(symbolic.substitute_variables({"t": 0.3}).to_matrix(), numeric.to_matrix())
