"""A Hamiltonian as one diagram: X_1 ; W turns one term on, and the others act as the identity."""

from collections.abc import Sequence

from ..diagram.generators import PLAIN_GREEN, W, XSpider
from ..diagram.matrix import matrix_of, with_controls
from ..diagram.sheet import Dims, Sheet
from ..diagram.wiring import Diagram
from .operators import Operator, Term, Weyl, as_stored
from .switches import Switch, branch, selector

# Among mixed dimensions, the diagonals of a longer wire stay one sparse matrix, which is far quicker to make.
_MAX_DRAWN = 2**8


def hamiltonian(qudits: int, dim: Dims, terms: Sequence[Term]) -> Diagram:
    sheet = Sheet(qudits, dim)
    w = selector(sheet.diagram, -2, 1)
    for term in terms:
        wires = term.wires
        row = sheet.column(*wires) if wires else 2 + term.number
        switch = branch(sheet.diagram, w, min(wires, default=-1) - 0.75, row)
        switch.scale(term.coefficient)
        matrices = dict(term.matrices)
        for wire, operator in term.operators.items():
            if sheet.diagram.is_mixed and sheet.dims[wire] > _MAX_DRAWN and not isinstance(operator, Weyl):
                matrices[wire,] = as_stored(operator, sheet.dims[wire])
            else:
                _apply(sheet, switch, wire, operator)
        for some, stored in matrices.items():
            matrix = with_controls(
                matrix_of(stored, len(some), f"H{term.number}"), (switch.dim - 1,), switch.dim
            )
            with sheet.seen_in(switch.dim):
                sheet.insert_matrix(some, matrix, (switch.vertex, "out"))
    return sheet.finish()


def _apply(sheet: Sheet, switch: Switch, wire: int, operator: Operator) -> None:
    diagram = sheet.diagram
    if (dim := sheet.dims[wire]) != switch.dim:
        # Each wire has a follower of its own, so that an expectation can take the wires one by one.
        switch = branch(diagram, switch.vertex, wire - 0.75, sheet.column(wire), dim=dim)
    if isinstance(operator, Weyl):
        if operator.clock:
            switch.clock(sheet.append(PLAIN_GREEN, wire), operator.clock)
        if operator.shift:
            switch.shift(sheet.append(XSpider(), wire), operator.shift)
        return
    # A matrix is the sum of its diagonals, so a further W turns one of those on.
    w = None
    if len(operator) != 1:
        diagram.chain(switch.vertex, w := diagram.add(W(), wire - 0.75, sheet.column(wire), dim=dim))
    for shift, values in operator.items():
        part = switch if w is None else branch(diagram, w, wire - 0.75, sheet.column(wire))
        part.weigh(sheet.append(PLAIN_GREEN, wire), values)
        if shift:
            part.shift(sheet.append(XSpider(), wire), shift)
