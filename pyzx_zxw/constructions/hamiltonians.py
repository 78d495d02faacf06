"""A Hamiltonian as one diagram: X_1 ; W turns one term on, and the others act as the identity."""

from collections.abc import Sequence

from ..diagram.generators import PLAIN_GREEN, W, XSpider
from ..diagram.matrix import matrix_of, with_controls
from ..diagram.sheet import Sheet
from ..diagram.wiring import Diagram
from .operators import Operator, Term, Weyl
from .switches import Switch, branch, selector


def hamiltonian(qudits: int, dim: int, terms: Sequence[Term]) -> Diagram:
    sheet = Sheet(qudits, dim)
    w = selector(sheet.diagram, -2, 1)
    for term in terms:
        wires = term.wires
        row = sheet.column(*wires) if wires else 2 + term.number
        switch = branch(sheet.diagram, w, min(wires, default=-1) - 0.75, row)
        switch.scale(term.coefficient)
        for wire, operator in term.operators.items():
            apply_operator(sheet, switch, wire, operator)
        for some, stored in term.matrices.items():
            matrix = with_controls(matrix_of(stored, len(some), f"H{term.number}"), (dim - 1,), dim)
            sheet.insert_matrix(some, matrix, (switch.vertex, "out"))
    return sheet.finish()


def apply_operator(sheet: Sheet, switch: Switch, wire: int, operator: Operator) -> None:
    diagram = sheet.diagram
    if isinstance(operator, Weyl):
        if operator.clock:
            switch.clock(sheet.append(PLAIN_GREEN, wire), operator.clock)
        if operator.shift:
            switch.shift(sheet.append(XSpider(), wire), operator.shift)
        return
    # A matrix is the sum of its diagonals, so a further W turns one of those on.
    w = None
    if len(operator) != 1:
        diagram.chain(switch.vertex, w := diagram.add(W(), wire - 0.75, sheet.column(wire)))
    for shift, values in operator.items():
        part = switch if w is None else branch(diagram, w, wire - 0.75, sheet.column(wire))
        part.weigh(sheet.append(PLAIN_GREEN, wire), values)
        if shift:
            part.shift(sheet.append(XSpider(), wire), shift)
