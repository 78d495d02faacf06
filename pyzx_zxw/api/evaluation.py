"""Tensors of graphs and circuits, ours or PyZX's."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import pyzx

from ..algebra.numbers import ComplexArray
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import DimensionError
from ..qubits.importing import QubitGraph
from ..tensor.evaluate import evaluate, quimb_network
from .circuit import Circuit
from .conversion import from_pyzx
from .graph import Graph

Evaluable: TypeAlias = QubitGraph | Circuit | pyzx.Circuit


def _diagram(g: Evaluable) -> Diagram:
    ours = g if isinstance(g, Graph | Circuit) else from_pyzx(g)
    return ours._diagram if isinstance(ours, Graph) else ours._to_diagram()


def tensorfy(
    g: Evaluable,
    optimize: Any = "auto",
    max_memory: float | None = None,
    *,
    preserve_scalar: bool = True,
    strategy: str = "auto",
) -> ComplexArray:
    """The tensor, scalar included, with an axis for each output and then each input.

    Args:
        optimize: "auto" takes the cheapest of several orders. Anything else goes to cotengra.
        max_memory: In bytes; by default 80% of what is free. `TooLargeError` is raised if it is too little.
        preserve_scalar: If False, a tensor outside the range of floats is rescaled instead of refused.
        strategy: PyZX's choice of algorithm. It is accepted so that calls carry over, and has no effect.
    """
    if isinstance(optimize, bool):  # PyZX's order: tensorfy(g, preserve_scalar, strategy).
        optimize, preserve_scalar = "auto", optimize
        max_memory = None if isinstance(max_memory, str) else max_memory
    return evaluate(_diagram(g), optimize, max_memory, preserve_scalar)


def amplitude(
    g: Evaluable,
    outputs: str | Sequence[int] = (),
    inputs: str | Sequence[int] = (),
    *,
    optimize: Any = "auto",
    max_memory: float | None = None,
) -> complex:
    """⟨outputs| g |inputs⟩, without computing the rest of the tensor. Every wire needs a level."""
    diagram = composition.copy(_diagram(g))
    diagram.check()
    composition.plug(diagram, outputs, "out")
    composition.plug(diagram, inputs, "in")
    if diagram.outputs or diagram.inputs:
        raise DimensionError(
            f"{len(diagram.outputs)} outputs and {len(diagram.inputs)} inputs have no level. Give one for "
            "every wire, or use apply_state and to_tensor to leave wires open."
        )
    return complex(evaluate(diagram, optimize, max_memory, preserve_scalar=True))


def to_quimb_tensor(g: Evaluable) -> Any:
    """A quimb `TensorNetwork` with the open indices k0, k1, … (outputs) and b0, b1, … (inputs).

    Green vertices are hyperindices, so name the open ones: `network.contract(output_inds=["k0", "b0"])`.
    """
    return quimb_network(_diagram(g))
