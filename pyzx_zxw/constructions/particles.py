"""Bosons and spins, from Z boxes and one pink spider."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ..algebra.exact import Exact, sqrt
from ..diagram.generators import BOUNDARY, PLAIN_GREEN, XSpider, ZBox
from ..diagram.greens import add_green, link
from ..diagram.wiring import Diagram
from ..errors import TooLargeError

# Beyond these, the weights no longer fit the range of floats.
MAX_BOSONS, MAX_QUBITS = 3000, 2000


def bosonic_w(dim: int, outputs: Sequence[int]) -> Diagram:
    """|j⟩ ↦ Σ √(j!/Π j_s!) |j_1 … j_k⟩, over the j_s that add up to j."""
    total = sum(min(n, dim) - 1 for n in outputs)
    if (most := min(dim - 1, total)) > MAX_BOSONS:
        raise TooLargeError(
            f"bosonic_w shares out up to {MAX_BOSONS:,} bosons, not {most:,}, since √j! soon leaves the "
            "range of floats. Use smaller dimensions, or give the map to zxw.mixed.matrix."
        )
    # Powers of a constant cancel between the two sides, and keep √j! near 1.
    scale = 1 if most <= 100 else round(math.sqrt(most / math.e))
    roots = [Exact(1)]
    for j in range(1, most + 1):
        roots.append(roots[-1] * sqrt(j) / scale)
    return _shared_out(dim, roots, outputs, [1 / x for x in roots])


def symmetriser(qubits: int) -> Diagram:
    """|k⟩ ↦ the Dicke state with k ones."""
    if qubits > MAX_QUBITS:
        raise TooLargeError(
            f"symmetriser takes up to {MAX_QUBITS:,} qubits, not {qubits:,}, since the binomial coefficients "
            "then leave the range of floats."
        )
    weights = [Exact(1)]
    for k in range(1, qubits + 1):
        weights.append(weights[-1] * sqrt(Fraction(k, qubits + 1 - k)))
    return _shared_out(qubits + 1, weights, [2] * qubits, [Exact(1)] * 2)


def _shared_out(dim: int, before: list[Exact], outputs: Sequence[int], after: list[Exact]) -> Diagram:
    """Σ before_j Π after_{j_s} |j_1 … j_k⟩⟨j|. The pink spider's dimension is too large for sums to wrap."""
    inner = max(2, 1 + sum(min(n, len(after)) - 1 for n in outputs))
    diagram, middle = Diagram(inner), (max(len(outputs), 1) - 1) / 2
    pink = diagram.add(XSpider(), middle, 2)

    def leg(n: int, weights: list[Exact], qubit: float, row: int) -> tuple[int, int]:
        levels = min(n, inner)
        label = [*weights[1:levels], *[0] * (levels - len(weights))]
        box = PLAIN_GREEN if all(x == 1 for x in label) else ZBox(label)
        return diagram.add(BOUNDARY, qubit, 2 * row - 2, dim=n), add_green(diagram, box, qubit, row, levels)

    start, v = leg(dim, before, middle, 1)
    link(diagram, (start, "out"), (v, "in"), dim)
    link(diagram, (v, "out"), (pink, "in"), inner)
    diagram.inputs[start] = None
    for qubit, n in enumerate(outputs):
        end, v = leg(n, after, qubit, 3)
        link(diagram, (pink, "out"), (v, "in"), inner)
        link(diagram, (v, "out"), (end, "in"), n)
        diagram.outputs[end] = None
    return diagram
