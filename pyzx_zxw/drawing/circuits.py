"""The scene of a circuit. Gates keep left, and a long circuit goes on over several lines."""

import cmath
from collections.abc import Sequence
from fractions import Fraction

from pyzx.symbolic import Poly

from ..algebra.numbers import Angle
from ..algebra.polynomials import from_pyzx
from ..algebra.text import polynomial_text, shorten
from ..circuit.gate_list import GateList, checked_operations, dims_of
from ..circuit.gates import Gate, all_wires, spider_of
from ..circuit.operations import Conditional, Measurement, Noise, Operation, strength_of
from ..circuit.recognising import snapped
from ..diagram.generators import label_of
from ..diagram.naming import raised
from .notation import Printed, angle_text, label_text, lowered, vector_text
from .scene import (
    AMBER,
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    LINE_WIDTH,
    PAPER,
    PINK,
    YELLOW,
    Box,
    Group,
    Scene,
    Shape,
    Text,
    card,
    column,
    dimension_tag,
    fitted,
    line,
    summary,
    text_width,
)

MAX_GATES, MAX_WIRES = 1000, 100
# Each line of a circuit draws every wire again.
_MAX_CELLS = 20_000
_PITCH, _GAP, _SIZE = 34, 10, 22
_FILLS = {"X": PINK, "H": YELLOW, "MUL": GREY} | dict.fromkeys(("Z", "S", "T", "PHASE"), GREEN)
_FILLS |= {"MEASURE": BLUE, "RESET": GREY, "NOISE": AMBER}


def circuit_card(circuit: GateList) -> Scene:
    name = f"{shorten(str(circuit.name), 60)}, " if circuit.name else ""
    dims = dims_of(circuit)
    caption = name + (f"d = {dims}" if isinstance(dims, int) else "dimensions in purple")
    gates, qudits = len(circuit.gates), circuit.qudits
    if gates > MAX_GATES or qudits > MAX_WIRES or gates * qudits > _MAX_CELLS:
        advice = "Read c.stats() or c.gates, or draw a smaller circuit made of some of the gates."
        text = summary(f"Too large to draw: {gates:,} gates on {qudits:,} qudits", advice)
        return card(text, caption if isinstance(dims, int) else f"{name}mixed dimensions")
    lines: list[list[list[Scene]]] = [[]]
    width = 0.0
    for layer in _layers(circuit):
        needed = max(gate.width for gate in layer) + _GAP
        if width + needed > LINE_WIDTH - 50 and lines[-1]:
            lines.append([])
            width = 0
        lines[-1].append(layer)
        width += needed
    tags = [] if isinstance(dims, int) else [*map(str, dims)]
    return card(column([_line(x, qudits, tags, x is not lines[-1]) for x in lines], 26), caption)


def _layers(circuit: GateList) -> list[list[Scene]]:
    layers: list[list[Scene]] = []
    free, dims = [0] * circuit.qudits, circuit.dims
    # The first layer in which each outcome is known.
    known: list[int] = []
    for gate in checked_operations(circuit):
        used = all_wires(gate)
        top, bottom = min(used, default=0), max(used, default=0) + 1
        if not gate.wires:
            # The box of a global phase reaches up to the wire above.
            top = max(top - 1, 0)
        index = max(free[top:bottom], default=0)
        if isinstance(gate, Conditional):
            index = max([index, *(known[m] for m in gate.outcomes)])
        known += [index + 1] * isinstance(gate, Measurement)
        free[top:bottom] = [index + 1] * (bottom - top)
        if index == len(layers):
            layers.append([])
        layers[index].append(_gate(gate, dims[gate.wires[0]] if gate.wires else 2))
    return layers


def _line(layers: list[list[Scene]], qudits: int, tags: list[str], goes_on: bool) -> Scene:
    """`tags` has the dimension of each wire, if they differ."""
    room = max((text_width(tag, 9) + 10 for tag in tags), default=0)
    x, gates = float(_GAP + room), list[Shape]()
    for wire, tag in enumerate(tags):
        gates += dimension_tag(complex(room / 2 + 3, _PITCH * wire), tag)
    for layer in layers:
        width = max(gate.width for gate in layer)
        gates += [Group(gate.shapes, round(x + width / 2)) for gate in layer]
        x += width + _GAP
    x, heights = max(x, 40), [1j * _PITCH * wire for wire in range(qudits)]
    names = [Text(y - 12, str(wire), 10, FAINT) for wire, y in enumerate(heights)]
    names += [Text(y + x + 10, "…", 10, FAINT) for y in heights if goes_on]
    is_abridged = any(gate.is_abridged for layer in layers for gate in layer)
    return fitted([*(line(y, y + x) for y in heights), *names, *gates], is_abridged)


def _conditional(step: Conditional, dim: int) -> Scene:
    """The gate, with its condition in a tag below it."""
    inner, parts = _gate(step.gate, dim), [f"m{lowered(m)}={value}" for m, value in step.when.items()]
    whole = " ".join(
        [f"if {', '.join(parts)}"] * bool(parts) + [f"× m{lowered(step.per or 0)}"] * (step.per is not None)
    )
    text = shorten(whole, 28)
    at, width = 1j * (_PITCH * max(step.wires, default=0) + _SIZE // 2 + 5), round(text_width(text, 9)) + 6
    tag = Group([Box(at, width, 11, BLUE, 3, BLUE), Text(at, text, 9)], title=whole * (text != whole))
    return Scene(
        [*inner.shapes, tag], max(inner.width, width), is_abridged=inner.is_abridged or text != whole
    )


def _gate(gate: Gate, dim: int) -> Scene:
    """Centred on x = 0, at the heights of its wires."""
    if isinstance(gate, Conditional):
        return _conditional(gate, dim)
    # A global phase is on no wire, so it goes above its first control.
    points = [1j * _PITCH * wire for wire in gate.wires] or [
        1j * _PITCH * (min(gate.controls, default=0) - 0.6)
    ]
    controls = {1j * _PITCH * wire: str(level) for wire, level in gate.controls.items()}
    heights = [point.imag for point in (*points, *controls)]
    shapes: list[Shape] = [line(1j * min(heights), 1j * max(heights))] if len(heights) > 1 else []
    text, width = _text(gate, dim), 16.0
    if gate.name in ("SUM", "CZ", "SWAP", "TOF", "CCZ"):
        shapes += _symbols(gate.name, points)
        if gate.power != 1:
            # Between the wires and in words, since a number beside a dot would read as a control's level.
            at = 1j * (min(point.imag for point in points) + _PITCH / 2)
            width = round(text_width(text, 9) + 6)
            shapes += [Box(at, width, 13, PAPER, 2), Text(at, text, 9)]
    else:
        # A box on each wire, numbered, shows their order and leaves the wires between them alone.
        texts = [text + f" [{i}]" * (len(points) > 1) for i in range(len(points))]
        width = max(_SIZE, *(round(text_width(text) + 10) for text in texts))
        for point, shown in zip(points, texts, strict=True):
            shapes += [Box(point, width, _SIZE, _FILLS.get(gate.name, PAPER), 3), Text(point, shown)]
    for point, level in controls.items():
        size = max(15, text_width(level, 9) + 8)
        shapes += [Box(point, size, 15, INK, 7.5), Text(point, level, 9, PAPER)]
        width = max(width, size)
    spider = spider_of(gate)
    title = f"angles {vector_text(label_of(spider), dim, True)}" if spider else ""
    if not title and "…" in text:
        title = f"{gate!r:.400}"
    return Scene([Group(shapes, title=title)], width, is_abridged="…" in text)


def _symbols(name: str, points: Sequence[complex]) -> list[Shape]:
    if name == "SWAP":
        return [line(at - arm, at + arm) for at in points for arm in (5 + 5j, 5 - 5j)]
    dots: list[Shape] = [Box(at, 7, 7, INK, 3.5) for at in points]
    if name in ("CZ", "CCZ"):
        return dots
    last = points[-1]
    return [*dots[:-1], Box(last, 16, 16, PAPER, 8), *(line(last - arm, last + arm) for arm in (8, 8j))]


def _angle(angle: Angle | Poly) -> str:
    if isinstance(angle, Poly):
        return Printed().polynomial(from_pyzx(angle), True)
    return angle_text(angle if isinstance(angle, float) else Fraction(angle))


def _listed(images: Sequence[int]) -> str:
    """Cut after a whole number."""
    text = ", ".join(map(str, images[:12]))
    return text if len(text) <= 22 else f"{text[:21].rpartition(', ')[0]}, …"


def _operation_text(step: Operation) -> str:
    if not isinstance(step, Noise):
        return f"M → m{lowered(step.outcome)}" if isinstance(step, Measurement) else "|0⟩"
    if step.operators:
        return f"Kraus ({len(step.operators)})"
    strength = f"{step.p:.3g}" if isinstance(step.p, float | int) else polynomial_text(strength_of(step))
    return shorten(f"{'Dep' if step.kind == 'DEPOLARISE' else step.kind + ' err'}({strength})", 32)


def _text(gate: Gate, dim: int) -> str:
    if isinstance(gate, Operation):
        return _operation_text(gate)
    name = {"UNITARY": "U"}.get(gate.name, gate.name)
    if gate.matrix is not None and not gate.wires:
        name = f"exp(i{angle_text(snapped(cmath.phase(gate.matrix[0, 0]) / cmath.pi))})"
    elif gate.name == "MUL":
        name = f"×{gate.factor}" if gate.power == 1 else f"(×{gate.factor})"
    elif (spider := spider_of(gate)) is not None:
        angles = label_text(label_of(spider), dim, True) or "0"
        name = f"P{angles}" if angles[0] == "(" else f"P({angles})"
    elif gate.images is not None:
        name = f"Perm[{_listed(gate.images)}]"
    elif gate.levels is not None and gate.theta is not None and gate.phi is not None:
        levels = ("" if max(gate.levels) < 10 else ",").join(map(lowered, gate.levels))
        name = f"R{levels}({_angle(gate.theta)}, {_angle(gate.phi)})"
    return shorten(name + ("†" if gate.power == -1 else raised(gate.power)), 32)
