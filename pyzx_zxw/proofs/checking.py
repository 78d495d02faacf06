"""Checking a derivation: each step must be what its rule does, and must keep the tensor."""

from collections import Counter
from collections.abc import Hashable

from ..diagram import changes, composition
from ..diagram.changes import Change
from ..diagram.generators import Generator, same_generator
from ..diagram.wiring import Diagram, Port
from ..errors import DerivationError, DiagramError, TooLargeError
from ..progress import progress_bar
from ..tensor.compare import difference
from ..tensor.limits import memory_budget
from .neighbourhood import local_sides
from .steps import Chain, Step, at_step

# Larger tensors are compared on random states.
_MAX_ENTRIES = 2**14


def check(chain: Chain, progress: bool | None) -> None:
    diagram, budget = composition.copy(chain.start), memory_budget(None)
    proved: set[Hashable] = set()
    with progress_bar("Checking", progress) as report:
        for number, step in enumerate(chain.steps):
            report(number, len(chain.steps))
            try:
                changes.check_fits(diagram, step._change)
                _replay(diagram, step)
                _compare_tensors(diagram, step, proved, budget)
            except (DerivationError, DiagramError) as reason:
                raise at_step(number, step, reason) from None
            except TooLargeError as reason:
                raise TooLargeError(f"Step {number} ({step}) is too large to check. {reason}") from None
            changes.apply(diagram, step._change)
        report(len(chain.steps), len(chain.steps))
    if reason_text := changes.mismatch(diagram, chain.result):
        if not chain.steps:
            raise DerivationError(f"There are no steps, but the result is not the start. {reason_text}")
        last = len(chain.steps) - 1
        raise at_step(
            last, chain.steps[last], f"It is the last, but does not end in the result. {reason_text}"
        )


def _replay(diagram: Diagram, step: Step) -> None:
    """Apply the rule, take that back, and compare with what the step says it did."""
    rewrite = step.rule._prepare(diagram, step.match, step.options)
    if isinstance(rewrite, str):
        raise DerivationError(f"The rule does not match: {rewrite}.")
    made: list[Change] = []
    scalar, next_vertex = diagram.scalar.copy(), diagram.next_vertex
    with changes.recording(diagram, made):
        rewrite()
    changes.apply(diagram, made[0].undone())
    diagram.scalar, diagram.next_vertex = scalar, next_vertex
    _compare_changes(made[0], step._change, diagram)


def _compare_changes(made: Change, claimed: Change, diagram: Diagram) -> None:
    if not made.factor.is_close(claimed.factor):
        raise DerivationError(f"The rule multiplies the scalar by {made.factor}, not by {claimed.factor}.")
    fresh, named = sorted(made.new_vertices()), sorted(claimed.new_vertices())
    if len(fresh) != len(named):
        raise DerivationError(f"The rule adds {len(fresh)} vertices, not {len(named)}.")
    # A file does not say which ids were used up before, so new vertices are known by their order.
    ids = dict(zip(fresh, named, strict=True))
    (ours, our_wires), (theirs, their_wires) = _effect(made, ids), _effect(claimed, {})
    for v in sorted(ours.keys() | theirs.keys()):
        a, b = (side[v] if v in side else diagram.generator(v) for side in (ours, theirs))
        if (a is None) != (b is None) or (a and b and not same_generator(a, b, diagram.dim)):
            raise DerivationError(f"The rule leaves {a or 'nothing'} as vertex {v}, not {b or 'nothing'}.")
    for ends in our_wires.keys() | their_wires.keys():
        if our_wires[ends] != their_wires[ends]:
            raise DerivationError(f"The rule leaves other wires between {ends[0][0]} and {ends[1][0]}.")


def _effect(
    change: Change, ids: dict[int, int]
) -> tuple[dict[int, Generator | None], Counter[tuple[Port, ...]]]:
    """What becomes of each vertex, and the net number of wires added between each two ports."""
    vertices: dict[int, Generator | None] = dict.fromkeys(change.before.vertices)
    vertices |= {ids.get(v, v): state.generator for v, state in change.after.vertices.items()}
    wires = Counter(
        tuple(sorted((ids.get(v, v), side) for v, side in wire.ends)) for wire, _ in change.after.wires
    )
    wires.subtract(wire.ends for wire, _ in change.before.wires)
    return vertices, wires


def _compare_tensors(diagram: Diagram, step: Step, proved: set[Hashable], budget: int) -> None:
    found = None
    for left, right in local_sides(diagram, step._change, step.match):
        key = _shape(left), _shape(right), right.scalar.frexp()
        if key in proved:
            return
        left.check()
        right.check()
        if not (found := difference(left, right, _MAX_ENTRIES, budget)):
            proved.add(key)
            return
    raise DerivationError(f"It changes the tensor of the part that it rewrites: {found}.")


def _shape(part: Diagram) -> Hashable:
    """Many steps are the same but for their ids."""
    generators = tuple(vertex.generator for vertex in part.vertices.values())
    return generators, tuple(wire[:4] for wire in part.wires.values())
