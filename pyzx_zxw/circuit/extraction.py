"""A circuit from a diagram: off its frontier for prime d, and by its tableau if it is Clifford."""

import math
import warnings

from ..algebra import tolerances
from ..algebra.modular import is_prime
from ..algebra.scalar import Scalar, may_vanish, number_part
from ..algebra.stabilisers import as_phases
from ..diagram import composition
from ..diagram.generators import Boundary, ZBox, is_open, label_of
from ..diagram.wiring import Diagram
from ..errors import ExtractionError, users_stack_level
from ..quadratic.reading import is_spider
from ..simplify.reduction import simplify
from .diagrams import draw
from .frontier import BASIC_FIRST, Frontier
from .gates import Gate
from .peephole import merge_gates
from .stabilising import tableau_of_form
from .synthesis.cliffords import circuit_of
from .synthesis.steps import adjoint
from .thinning import thinned


def extract(original: Diagram, progress: bool | None) -> list[Gate]:
    original.check()
    if len(original.inputs) != len(original.outputs):
        sizes = f"{len(original.inputs)} inputs and {len(original.outputs)} outputs"
        raise ExtractionError(f"The diagram has {sizes}, and a circuit has as many of each.")
    diagram = composition.copy(original)
    simplify(diagram, "all", progress)
    _check_vertices(diagram)
    dim, frontier = diagram.dim, Frontier(diagram)
    if is_prime(dim):
        frontier.run(progress)
        gates, scalar = frontier.gates[::-1], frontier.form.scalar()
        scalar.mult_with_scalar(diagram.scalar)
    else:
        gates = _clifford_gates(frontier)
        scalar = _ratio(diagram, gates)
    check_is_phase(scalar)
    return thinned(merge_gates(gates, dim), dim)


def _clifford_gates(frontier: Frontier) -> list[Gate]:
    if frontier.form.labels:
        raise ExtractionError(
            f"At the composite d = {frontier.dim} only Clifford diagrams are extracted, and this is not one. "
            "zxw.optimize takes any circuit, and Circuit.from_graph the result of teleport_reduce."
        )
    if (tableau := tableau_of_form(frontier.form, frontier.inputs, frontier.frontier)) is None:
        raise ExtractionError("The diagram is Clifford but not unitary, so no circuit has its matrix.")
    return [Gate("H", wire, power=-1) for wire in range(tableau.wires)] + circuit_of(tableau)


def _ratio(diagram: Diagram, gates: list[Gate]) -> Scalar:
    """Of a Clifford diagram to its circuit: one entry, once the circuit is undone. It uses the diagram up."""
    count = len(diagram.inputs)
    composition.compose(diagram, draw(adjoint(gates), count, diagram.dim)[0])
    composition.plug(diagram, [0] * count, "in")
    composition.plug(diagram, [0] * count, "out")
    simplify(diagram, "all", False)
    assert not diagram.vertices or diagram.scalar.is_zero
    return diagram.scalar


def check_is_phase(scalar: Scalar) -> None:
    """For the factor between a diagram and its circuit."""
    if scalar.is_zero:
        raise ExtractionError("The diagram is 0, which no circuit is.")
    mantissa, exponent = number_part(scalar).frexp()
    if may_vanish(scalar) or abs(math.log2(abs(mantissa)) + exponent) > tolerances.TYPED:
        warnings.warn(
            f"The diagram is {scalar} times the circuit, and that is no phase.",
            stacklevel=users_stack_level(),
        )


def _check_vertices(diagram: Diagram) -> None:
    for v, vertex in diagram.vertices.items():
        generator = vertex.generator
        if isinstance(generator, ZBox):
            if not is_spider(diagram, v) or as_phases(label_of(generator), diagram.dim) is None:
                raise ExtractionError(
                    f"Reduction leaves the label {generator!r:.100}. It is not made of phases, as gates are. "
                    + BASIC_FIRST
                )
        elif generator.sided or (is_open(generator) and not isinstance(generator, Boundary)):
            raise ExtractionError(
                f"Vertex {v}, {generator!r:.80}, is a {generator.noun} that does not reduce away, and is no "
                f"gate. {BASIC_FIRST}"
            )
