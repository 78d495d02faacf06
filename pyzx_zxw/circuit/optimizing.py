"""The best of a few circuits with the same matrix, up to a global phase."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..algebra.modular import is_prime
from ..diagram.sheet import Dims
from ..errors import TooLargeError
from ..simplify.teleporting import teleported_phases
from .counting import two_qudit_count
from .diagrams import draw
from .extraction import extract
from .gates import Gate, crosses, target_dim
from .lowering import is_clifford
from .peephole import merge_gates
from .phases import phase_gates
from .synthesis.breaking import exact_form, tcount_of
from .synthesis.cubes import fewer_cubes
from .thinning import DIRECTIONS, MAX_WIRES, by_pieces, stages, thinned

# A gate whose exact form is longer than this stays whole.
_MAX_EXPANDED = 5000
_ROUNDS = 4


def optimized(gates: Sequence[Gate], dim: Dims, progress: bool | None) -> list[Gate]:
    """Gates with no exact form stay, and cut the circuit into stretches. The others are tried both ways."""
    merged = merge_gates(gates, dim)
    if not isinstance(dim, int):
        return min([list(gates), merged, _by_dimensions(merged, dim, progress)], key=partial(cost, dim))
    forms = {gate: exact_form(gate, dim) for gate in merged if not gate._is_basic}
    short = {gate: form for gate, form in forms.items() if form is not None and len(form) <= _MAX_EXPANDED}
    options = [list(gates), merged]
    for start in [merged] + [[part for gate in merged for part in short.get(gate, [gate])]] * bool(short):
        result: list[Gate] = []
        for is_basic, some in stages(start, lambda gate: gate._is_basic):
            result += by_pieces(some, partial(_best, dim=dim, progress=progress)) if is_basic else some
        options.append(merge_gates(result, dim))
    return min(options, key=partial(cost, dim))


def _by_dimensions(gates: list[Gate], dims: tuple[int, ...], progress: bool | None) -> list[Gate]:
    """Between the gates that join unequal wires, each dimension has a circuit of its own."""
    result: list[Gate] = []
    for is_uniform, some in stages(gates, lambda gate: not crosses(gate, dims)):
        if not is_uniform:
            result += some
            continue
        for dim in sorted({target_dim(gate, dims) for gate in some}):
            result += optimized([gate for gate in some if target_dim(gate, dims) == dim], dim, progress)
    return merge_gates(result, dims)


def cost(dim: Dims, gates: Sequence[Gate]) -> tuple[int, int, int]:
    return tcount_of(gates, dim), two_qudit_count(gates), len(gates)


def _best(gates: list[Gate], qudits: int, dim: int, progress: bool | None) -> list[Gate]:
    options = [gates, merge_gates(gates, dim)]
    if len(gates) == 1:
        return options[-1]
    with suppress(TooLargeError):
        options.append(fused := merge_gates(_teleported(options[-1], qudits, dim), dim))
        options.append(thinned(fused, dim))
        if is_prime(dim) or not tcount_of(fused, dim):
            options.append(extract(draw(fused, qudits, dim)[0], progress))
        if (
            is_prime(dim)
            and qudits <= MAX_WIRES
            and (fewer := _with_fewer_cubes(fused, qudits, dim)) is not fused
        ):
            options += [thinned(fewer, dim), extract(draw(fewer, qudits, dim)[0], progress)]
    return min(options, key=partial(cost, dim))


def _with_fewer_cubes(gates: list[Gate], qudits: int, dim: int) -> list[Gate]:
    """The T gates are gathered as early as they can be, and as late, in turn."""
    failures = 0
    for turned in DIRECTIONS * _ROUNDS:
        if failures == 2 or sum(gate.name == "T" for gate in gates) < 3:
            break
        found = fewer_cubes(turned(gates), qudits, dim)
        failures = failures + 1 if found is None else 0
        if found is not None:
            gates = merge_gates(_teleported(merge_gates(turned(found), dim), qudits, dim), dim)
    return gates


def _teleported(gates: list[Gate], qudits: int, dim: int) -> list[Gate]:
    """Fuse the phases that reduction brings together, each pair at the place of one. All else stays."""
    diagram, vertices = draw(gates, qudits, dim)
    phases, _ = teleported_phases(diagram)
    return [
        part
        for gate, v in zip(gates, vertices, strict=True)
        for part in ([gate] if is_clifford(gate, dim) else phase_gates(phases[v], gate.wires[0], dim))
    ]
