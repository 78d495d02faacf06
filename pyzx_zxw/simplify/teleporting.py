"""Fusing the phases that reduction brings together, while every vertex and wire stays where it is."""

from fractions import Fraction
from typing import TypeVar

from pyzx.utils import vertex_is_zx

from ..algebra import label_maps, labels
from ..algebra.labels import Phases
from ..algebra.scalar import Scalar
from ..algebra.stabilisers import stabiliser_parts
from ..diagram.backend import Backend, diagram_in
from ..diagram.generators import ZBox, green, label_of
from ..diagram.wiring import Diagram
from ..quadratic.elimination import reduce
from ..quadratic.reading import Reading
from ..qubits.exporting import multiply_scalar
from ..qubits.in_place import read_qubit_graph
from ..rewriting.graphs import AnyGraph, as_graph
from ..rewriting.holding import holding
from ..rewriting.regions import regions

G = TypeVar("G", bound=AnyGraph)


def teleport_reduce(g: G) -> G:
    """Lower the number of non-Clifford phases as `full_reduce` does, but keep the shape of the diagram.

    Only the phases of spiders and the scalar differ in the copy that is returned, and the tensor is the same.
    So the graph of a circuit stays one, which `Circuit.from_graph` reads back.

    Args:
        g: A graph, ours or PyZX's. It is not changed.

    >>> import pyzx_zxw as zxw
    >>> c = zxw.Circuit(1, 3)
    >>> c.add_gates("T X X X T T", 0)
    >>> zxw.tcount(zxw.teleport_reduce(c.to_graph()))
    0
    """
    as_graph(g)
    result: G = g.copy()  # type: ignore[assignment]
    if isinstance(result, Backend):
        diagram = diagram_in(result)
        for phases, scalar in map(teleported_phases, regions(diagram)):
            for v, label in phases.items():
                diagram.set_generator(v, green(label))
            diagram.scalar.mult_with_scalar(scalar)
    else:
        others = {v for v in result.vertices() if result.type(v) and not vertex_is_zx(result.type(v))}
        phases, scalar = teleported_phases(read_qubit_graph(result, others))
        for v, label in phases.items():
            result.set_phase(v, Fraction(label.angle(1)))
        multiply_scalar(result.scalar, scalar)
    return result


def teleported_phases(diagram: Diagram) -> tuple[dict[int, Phases], Scalar]:
    """New labels for the spiders that are no stabilisers, and the factor that keeps the tensor with them."""
    diagram.check_legs(diagram.vertices)
    dim, scalar = diagram.dim, Scalar(diagram.dim)
    greens = {v: label_of(x.generator) for v, x in diagram.vertices.items() if isinstance(x.generator, ZBox)}
    with holding(diagram, [v for v, label in greens.items() if not isinstance(label, Phases)]):
        reading = Reading(diagram)
    phases: dict[int, Phases] = {}
    # The spider that holds the phases of each variable.
    homes: dict[int, int] = {}

    def take(variable: int) -> Phases:
        label, phases[homes[variable]] = phases[homes[variable]], labels.PLAIN
        return label

    def multiply(variable: int, label: labels.Label | None) -> None:
        product = label and labels.product(phases[homes[variable]], label, dim)
        assert isinstance(product, Phases)
        phases[homes[variable]] = product

    for v, label in greens.items():
        if isinstance(label, Phases) and stabiliser_parts(label, dim) is None:
            variable = reading.variable_of[v]
            earlier = take(variable) if variable in homes else labels.PLAIN
            homes[variable], phases[v] = v, label
            multiply(variable, earlier)
    reduce(reading.form, "meeting")
    for name, (leaf, *others), relation in reading.form.moves:
        if name == "gadget_fusion":
            label = take(leaf)
            scalar.add_float(label_maps.value(label, relation[1], dim))
            if len(others) > 1:
                multiply(others[1], label_maps.reindexed(label, dim, *relation))
    return phases, scalar
