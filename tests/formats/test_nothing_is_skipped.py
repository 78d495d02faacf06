"""In every format, deleting or changing any gate, control or mark changes the circuit or is refused.

In the samples, each part that can be deleted matters to the matrix, unless it stands between « and ».
"""

import json
import re

import numpy as np
import pytest

import pyzx_zxw as zxw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = {
    "openqasm2": """«OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];»
gate g(a) b,c { ry(-a/3) b; cx b,c; }
«creg m[1]»;
u2(0.3,-pi/5) q[1];
g(0.7) q[2],q[1];
«barrier q[0]»;
rccx q[1],q[0],q[2];
«measure q[0] -> m[0]»;
sdg q[2];
""",
    "openqasm3": """«OPENQASM 3.0;
qubit[4] q;»
ctrl @ inv @ s q[1],q[-1];
«bit[1] m»;
negctrl(2) @ pow(-3) @ rx(tau/7) q[2],q[0],q[1];
«delay[5ns] q[0]»;
t q[1:2];
gphase(0.3);
""",
    "ditqasm": """«DITQASM 2.0;
qreg q [3][3,3,3];»
h q[1];
rxy (0,2,-pi/5,0.3) q[1] ctl q[0] q[2] [2,1];
pm ([1,0,2]) q[2];
csum q[2],q[0];
""",
    "dizx": """«OPENQASM 2.0;
quditdim 5
qreg q[2];»
hdg q[1];
cx^-2 q[1],q[0];
s^3 q[0];
""",
    "sdim": """«#
d 5 qudits=3»
H_INV 1
CNOT -1 0
MUL 1 a=2
MUL 2 scalar="-2"
""",
    "qsim": """«3»
«0» hz_1_2 1
«1» c 0 2 rx 1 -0.5
«2» fs 0 2 0.3 0.4
«3» p 0.2
""",
    "qc": """«.v a b c d
BEGIN»
T* a
tof a b' c d
H b
t2 d,b
Zd a b c
«END»
""",
    "quipper": """«Inputs: 0:Qbit, 1:Qbit, 2:Qbit»
QGate["S"]*(1) with controls=[+0,-2]« with nocontrol»
«Comment["a"](0:"x")»
QRot["exp(-i%Z)",-0.3]*(2) with controls=[-1]
QInit1(3)
Subroutine(x3)["f",« shape "s"»]* (1,3) -> (1,3) with controls=[+2]
QTerm0(3)
«Outputs: 0:Qbit, 1:Qbit, 2:Qbit
Subroutine: "f"
Shape: "s"
Controllable: yes
Inputs: 0:Qbit, 1:Qbit»
QGate["H"](0)
QGate["T"](1) with controls=[+0]
«Outputs: 0:Qbit, 1:Qbit»
""",
}
_circuit = zxw.Circuit(3, 5)
_circuit.add_gate("SUM", 1, 0, power=-2, controls={2: 1})
_circuit.add_gate("ROT", 2, levels=(0, 2), theta=0.3, phi=-0.1)
_circuit.add_gate("MUL", 1, factor=2)
_head, _gates = _circuit.to_json().split('"gates"')
SAMPLES["json"] = f'«{_head}»"gates"{_gates}'

TOKEN = re.compile(r"«[^»]*»|\d+\.\d+|\d+|[A-Za-z]+|\S")
PHRASE = re.compile(
    r" with controls=\[.*?\]| ctl .*\]|\S+ @ |\(x3\)|c 0 2 |_INV|\^-?\d|, \"\w+\": (\[\[.*\]\]|-?[\d.]+)"
)
OTHER = {"+": "-", "-": "+", "ctrl": "negctrl", "negctrl": "ctrl", "inv": "ctrl"}


def changes(text):
    fixed = [match.span() for match in re.finditer("«[^»]*»", text)]
    for match in (*re.finditer(".+", text), *PHRASE.finditer(text), *TOKEN.finditer(text)):
        (start, end), old = match.span(), match[0]
        if any(a <= start < b for a, b in fixed):
            continue
        news = ["", f"{old} junk", OTHER.get(old, "junk")] + [
            str(int(old) + 1) for _ in range(old.isdecimal())
        ]
        yield from (text[:start] + new + text[end:] for new in news)
    # Two lines run together.
    for match in re.finditer(r";\n" if ";" in text else r"\n(?=.)", text):
        if not any(a < match.start() < b for a, b in fixed):
            yield f"{text[: match.start()]} {text[match.end() :]}"


def read(text):
    return zxw.Circuit.from_qasm(re.sub("[«»]", "", text))


def is_same_json(a, b):
    return a.startswith("«{") and json.loads(re.sub("[«»]", "", a)) == json.loads(re.sub("[«»]", "", b))


@pytest.mark.parametrize("name", SAMPLES)
def test_every_change_is_noticed(name):
    text, unnoticed, accepted = SAMPLES[name], [], 0
    matrix = read(text).to_matrix()
    for changed in dict.fromkeys(changes(text)):
        try:
            found = read(changed).to_matrix()
        except zxw.FormatError as error:
            assert name == "json" or re.match(r"Line \d+: ", str(error))
            continue
        accepted += 1
        if found.shape == matrix.shape and np.allclose(found, matrix) and not is_same_json(text, changed):
            unnoticed.append([line for line in changed.split("\n") if line not in text.split("\n")])
    assert accepted > 5 and not unnoticed
