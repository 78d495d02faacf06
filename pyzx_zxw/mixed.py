"""Diagrams whose wires differ in dimension. They compose with those of `Calculus`, by `>>` and `@`."""

from collections.abc import Sequence
from typing import Any

from .algebra.modular import as_count, as_dimensions, as_wire_dimension
from .api.graph import Graph, graph_of
from .circuit.gate_list import MAX_WIRES
from .constructions import particles
from .diagram import composition
from .diagram.backend import diagram_in
from .diagram.generators import ZBox, label_of
from .diagram.matrix import Matrix
from .diagram.mixed import Splitter
from .errors import DimensionError
from .memory import within_limits

__all__ = [
    "basis_state",
    "bosonic_w",
    "identity",
    "matrix",
    "merger",
    "permutation",
    "splitter",
    "swap",
    "symmetriser",
    "z_box",
]


@within_limits
def z_box(inputs: Sequence[int], outputs: Sequence[int], label: Any = None) -> Graph:
    """Make a green box whose legs differ in dimension: Σ_j a_j |j…j⟩⟨j…j|, for the j that fit every leg.

    With one input, one output and no label, it changes the dimension of a wire. Levels that do not fit are
    cut off. They do not wrap round.

    Args:
        inputs: The dimension of each input.
        outputs: The dimension of each output.
        label: The weights a_1 … a_{N−1}, where N is the least of all those dimensions, or a `ZSpider` of
            dimension N. By default all are 1.

    >>> z_box([2], [3], [5]).to_matrix().real.tolist()
    [[1.0, 0.0], [0.0, 5.0], [0.0, 0.0]]
    """
    inputs, outputs = as_dimensions(inputs), as_dimensions(outputs)
    if not (dims := {*inputs, *outputs}):
        raise DimensionError("A Z box without legs has no dimension to go by. Use Calculus(d).z_box(0, 0).")
    least = min(dims)
    if least == 1 and isinstance(label, Sequence) and not label:
        label = None
    box = label if isinstance(label, ZBox) else ZBox(label)
    size = label_of(box).dim
    is_last_alone = size is None and not label_of(box).is_plain
    if size not in (None, least) or (is_last_alone and (least == 1 or (len(dims) > 1 and least > 2))):
        raise DimensionError(
            f"The least leg of this Z box has dimension {least}, so its label must be a list of {least - 1} "
            f"numbers, for the levels from 1 on, not {label!r:.60}."
        )
    return graph_of(composition.mixed_single(box, inputs, outputs))


def splitter(m: int, n: int) -> Graph:
    """Read one wire of dimension m·n as two wires: |i·n + j⟩ ↦ |i, j⟩. Its matrix is the identity.

    Args:
        m: The dimension of the first output, which holds the more significant digit.
        n: The dimension of the second output.

    >>> import pyzx_zxw as zxw
    >>> zxw.amplitude(splitter(2, 3), outputs=[1, 2], inputs=[5])
    (1+0j)
    """
    return _ordered(Splitter(m, n))


def merger(m: int, n: int) -> Graph:
    """Join two wires into one of dimension m·n: |i, j⟩ ↦ |i·n + j⟩. It undoes `splitter`.

    Args:
        m: The dimension of the first input, which gives the more significant digit.
        n: The dimension of the second input.

    >>> merger(2, 3).output_dims
    (6,)
    """
    return _ordered(Splitter(m, n, merges=True))


@within_limits
def matrix(
    array: Any, inputs: Sequence[int], outputs: Sequence[int], name: str = "U", controls: Sequence[int] = ()
) -> Graph:
    """Make one vertex that holds a matrix, between wires of any dimensions.

    Args:
        array: The matrix, dense or sparse. Its rows are the outputs, with the first wire most significant.
        inputs: The dimension of each input.
        outputs: The dimension of each output.
        name: What its box shows.
        controls: A level for each of the first wires, which then only control the matrix and pass through.
            They are listed in both `inputs` and `outputs`.

    >>> matrix([[1, 2, 3], [4, 5, 6]], inputs=[3], outputs=[2]).to_tensor().shape
    (2, 3)
    """
    return _ordered(Matrix(array, (inputs, outputs), name, controls))


def _ordered(vertex: Matrix | Splitter) -> Graph:
    return graph_of(composition.mixed_single(vertex, vertex.input_dims, vertex.output_dims))


def identity(dims: Sequence[int]) -> Graph:
    """Make bare wires, as needed to pad a diagram with `@`.

    Args:
        dims: The dimension of each wire.

    >>> identity([2, 3]).to_matrix().shape
    (6, 6)
    """
    dims = as_dimensions(dims)
    return graph_of(composition.permutation(dims, range(len(dims))))


def swap(m: int, n: int) -> Graph:
    """Make two wires that cross.

    Args:
        m: The dimension of the first input, which becomes the second output.
        n: The dimension of the second input.

    >>> swap(2, 3).output_dims
    (3, 2)
    """
    return permutation([m, n], [1, 0])


def permutation(dims: Sequence[int], targets: Sequence[int]) -> Graph:
    """Make bare wires that change the order of the qudits.

    Args:
        dims: The dimension of each input.
        targets: For each input, the output that it goes to.

    >>> permutation([2, 3, 5], [2, 0, 1]).output_dims
    (3, 5, 2)
    """
    dims = as_dimensions(dims)
    if len(targets := composition.as_wires(targets, len(dims))) < len(dims):
        raise DimensionError(f"Expected a target for each of the {len(dims)} wires, not {targets!r:.60}.")
    return graph_of(composition.permutation(dims, targets))


def basis_state(dims: Sequence[int], levels: str | Sequence[int]) -> Graph:
    """Make the state |levels⟩.

    Args:
        dims: The dimension of each output.
        levels: The level of each output.

    >>> basis_state([2, 3], [1, 2]).to_tensor().real.tolist()
    [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    graph, levels = identity(dims), composition.as_levels(levels, "output")
    if len(levels) != graph.num_inputs():
        raise DimensionError(
            f"Expected a level for each of the {graph.num_inputs()} wires, not {len(levels)}."
        )
    composition.plug(diagram_in(graph), levels, "in", "output")
    return graph.translate(1, 0)


@within_limits
def bosonic_w(n: int, outputs: Sequence[int]) -> Graph:
    """Share the bosons of one mode among several, as in linear optics. On qubits it is the W node.

    It takes |j⟩ to the sum of √(j! / j_1! … j_k!) |j_1 … j_k⟩, over the j_s that add up to j and fit their
    wires. Its labels are exact.

    Args:
        n: The dimension of the input, which holds up to n − 1 bosons.
        outputs: The dimension of each output.

    >>> import pyzx_zxw as zxw
    >>> print(zxw.amplitude(bosonic_w(3, outputs=[3, 3]), [1, 1], [2], exact=True))
    √2
    """
    return graph_of(particles.bosonic_w(as_wire_dimension(n), as_dimensions(outputs)))


@within_limits
def symmetriser(n: int) -> Graph:
    """Write a spin n/2 as n qubits: level k goes to the normalised sum of the strings with k ones.

    The input has dimension n + 1, and its level k has m = n/2 − k. The transpose takes qubits to the spin, so
    `v.transpose() >> v` projects n qubits onto their symmetric states. Its labels are exact.

    Args:
        n: The number of qubits, which is twice the spin.

    >>> import pyzx_zxw as zxw
    >>> print(zxw.amplitude(symmetriser(4), [0, 1, 0, 0], [1], exact=True))
    1/2
    """
    return graph_of(particles.symmetriser(as_count(n, "The number of qubits", MAX_WIRES)))
