"""A matrix vertex in terms of others: without its controls, with a switch, or as its normal form."""

import math
from collections.abc import Mapping

import numpy as np

from . import normal
from .generators import PLAIN_GREEN
from .matrix import Matrix, matrix_of, stored_in
from .stored import Stored
from .wires import Port, numbered
from .wiring import Diagram


def all_match(dim: int, level: int, is_first: bool, flag_dim: int) -> Stored:
    """The axes are a flag, a wire, and an earlier flag unless it `is_first`. The flag is 1 if all match."""
    levels = np.arange(dim)
    rows = [levels == level, levels]
    if not is_first:
        rows = [np.r_[0 * levels, levels == level], np.tile(levels, 2), np.repeat([0, 1], dim)]
    return Stored.of_list(
        (flag_dim, dim, flag_dim)[: len(rows)], np.array(rows, np.int64), np.ones(len(rows[0]), complex)
    )


def switched(stored: Stored, off: Stored, level: int, dim: int) -> Stored:
    """With a last axis, at whose level 0 it is `off` and at this `level` itself."""
    (on_levels, on_values), (off_levels, off_values) = stored.listed, off.listed
    flags = np.repeat([0, level], [len(off_values), len(on_values)])
    levels = np.vstack([np.hstack([off_levels, on_levels]), flags])
    return Stored.of_list((*stored.shape, dim), levels, np.concatenate([off_values, on_values]))


def flagged(stored: Stored, dim: int) -> Stored:
    """A square matrix with one more input: the identity at 0, and itself at 1."""
    dims = stored.shape[: len(stored.shape) // 2]
    idle = np.arange(np.prod(dims, dtype=np.int64))
    return switched(stored, Stored.of_places(dims, dims, idle, idle, np.ones(len(idle), complex)), 1, dim)


def replace(diagram: Diagram, v: int, ports: Mapping[str, Port]) -> None:
    """Hand each leg of the vertex to the port for its side, and remove it."""
    diagram.rewire(v, ports.__getitem__)
    diagram.remove(v)


def sides_of(matrix: Matrix) -> list[str]:
    """Those of the outputs and then of the inputs, in order."""
    return [*numbered("out", len(matrix.output_dims)), *numbered("in", len(matrix.input_dims))]


def unfold_controls(diagram: Diagram, v: int) -> None:
    """A green spider on each control, and a chain of small matrices that tells whether all of them match."""
    vertex, ports = diagram.vertices[v], dict[str, Port]()
    matrix = vertex.generator
    assert isinstance(matrix, Matrix)
    count, stored = len(matrix.controls), stored_in(matrix)
    ins, outs = numbered("in", len(matrix.input_dims)), numbered("out", len(matrix.output_dims))
    flag, flag_dim = None, diagram.region_of(v) or 2
    for i, (level, dim) in enumerate(zip(matrix.controls, matrix.input_dims, strict=False)):
        tap = diagram.add(PLAIN_GREEN, vertex.qubit - count + i, vertex.row - 0.4, dim=dim)
        test = matrix_of(all_match(dim, level, flag is None, flag_dim), 1, f"={level}")
        diagram.chain(
            tap, new := diagram.add(test, vertex.qubit - count + i + 0.5, vertex.row - 0.2, dim=dim)
        )
        if flag is not None:
            diagram.connect((flag, "out"), (new, "in1"))
        ports[ins[i]], ports[outs[i]], flag = (tap, "in"), (tap, "out"), new
    assert flag is not None
    wires = len(ins) - count
    switch = matrix_of(flagged(stored, flag_dim), wires, matrix.name)
    new = diagram.add(switch, vertex.qubit, vertex.row, dim=flag_dim)
    diagram.connect((flag, "out"), (new, ins[wires]))
    for sides in ins, outs:
        ports |= {sides[count + i]: (new, sides[i]) for i in range(wires)}
    replace(diagram, v, ports)
    diagram.settle()


def unfold(diagram: Diagram, v: int) -> None:
    """One step: a matrix loses its controls, or else becomes its sparse normal form."""
    vertex = diagram.vertices[v]
    matrix = vertex.generator
    assert isinstance(matrix, Matrix)
    if matrix.controls:
        return unfold_controls(diagram, v)
    sides = sides_of(matrix)
    entries = stored_in(matrix).entries() or {(0,) * len(sides): 0}
    ports = normal.draw(diagram, entries, stored_in(matrix).shape, vertex.dim, vertex.qubit, vertex.row)
    replace(diagram, v, dict(zip(sides, ports, strict=True)))
    normal.cancel_caps(diagram, ports)
    return diagram.settle()


def form_size(matrix: Matrix) -> tuple[int, int]:
    """At least the boxes of all the normal forms that it unfolds to, and their wires."""
    stored = stored_in(matrix)
    if not matrix.controls:
        return len(stored), len(stored.shape)
    count = len(matrix.controls)
    idle, tests = math.prod(matrix.input_dims[count:]), 2 * sum(matrix.input_dims[:count])
    return len(stored) + idle + tests, max(len(stored.shape) + 1, 3)


def matrices_in(diagram: Diagram) -> dict[int, Matrix]:
    return {v: x.generator for v, x in diagram.vertices.items() if isinstance(x.generator, Matrix)}


def unfold_all(diagram: Diagram) -> None:
    for matrix in matrices_in(diagram).values():
        normal.check_size(*form_size(matrix))
    while found := matrices_in(diagram):
        for v in found:
            unfold(diagram, v)
