"""A vertex gives way to a state on each of its legs."""

from typing import NamedTuple

from ..algebra.expressions import Value
from ..algebra.labels import Label
from ..diagram.generators import Generator, XSpider, green
from ..diagram.wires import Side
from ..diagram.wiring import Diagram


class Outcome(NamedTuple):
    """factor · √d^dim_power, and a state on each other leg: a level or a green label, by the leg's side."""

    on_inputs: int | Label
    on_outputs: int | Label
    factor: Value = 1
    dim_power: int = 0
    # An effect next to the vertex that is used up too.
    absorbed: int | None = None


def everywhere(state: int | Label, factor: Value = 1, dim_power: int = 0) -> Outcome:
    return Outcome(state, state, factor, dim_power)


def _state(value: int | Label, side: Side, dim: int) -> Generator:
    return XSpider((value if side == "in" else -value) % dim) if isinstance(value, int) else green(value)


def burst(diagram: Diagram, v: int, outcome: Outcome) -> None:
    if outcome.absorbed is not None:
        diagram.remove(outcome.absorbed)
    legs = diagram.sorted_legs(v)
    values = {"in": outcome.on_inputs, "out": outcome.on_outputs}
    if len(legs) == 1:
        diagram.set_generator(v, _state(values[legs[0].side], legs[0].side, diagram.dim))
    else:
        for leg in legs:
            state = _state(values[leg.side], leg.side, diagram.dim)
            diagram.move_leg(leg, v, diagram.add(state, *diagram.midpoint(v, leg.neighbour)))
        diagram.remove(v)
    if outcome.factor != 1:
        diagram.scalar.add_float(outcome.factor)
    diagram.scalar.add_dim_power(outcome.dim_power)
