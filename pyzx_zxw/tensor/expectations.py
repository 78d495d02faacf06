"""⟨state| operator |state⟩."""

from ..diagram import composition
from ..diagram.wiring import Diagram


def sandwich(state: Diagram, operator: Diagram) -> Diagram:
    """The closed diagram of the expectation."""
    closed = composition.copy(state)
    composition.compose(closed, operator)
    composition.compose(closed, composition.conjugate(composition.transpose(state)))
    return closed
