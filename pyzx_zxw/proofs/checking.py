"""Checking a derivation: each step must be what its rule does, and must keep the tensor."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from .. import rules
from ..diagram import changes, composition
from ..diagram.changes import Change
from ..diagram.generators import Generator, same_generator
from ..diagram.variables import at_sample_values
from ..diagram.wiring import Diagram, Port
from ..errors import DerivationError, DiagramError, TooLargeError
from ..progress import progress_bar
from ..rewriting.rule import prepare
from ..rewriting.site import Match
from ..tensor.limits import memory_budget
from .neighbourhood import local_sides
from .redrawing import is_redrawing
from .sampling import local_difference
from .steps import Chain, Step, at_step


def check(chain: Chain, progress: bool | None) -> None:
    diagram, budget = composition.copy(chain.start), memory_budget(None)
    proved: set[Hashable] = set()
    with progress_bar("Checking", progress) as report:
        for number, step in enumerate(chain.steps):
            report(number, len(chain.steps))
            try:
                _check_step(diagram, step, proved, budget)
            except (DerivationError, DiagramError) as reason:
                raise at_step(number, step, reason) from None
            except TooLargeError as reason:
                raise TooLargeError(
                    f"Step {number} ({step}) is what its rule does, but the tensors of its part cannot be "
                    "compared in memory. Check the same steps at a smaller d."
                ) from reason
        report(len(chain.steps), len(chain.steps))
    if reason_text := changes.mismatch(diagram, chain.result):
        if not chain.steps:
            raise DerivationError(f"There are no steps, but the result is not the start. {reason_text}")
        last = len(chain.steps) - 1
        raise at_step(
            last, chain.steps[last], f"It is the last, but does not end in the result. {reason_text}"
        )


def _check_step(diagram: Diagram, step: Step, proved: set[Hashable], budget: int) -> None:
    """Also takes the step."""
    change = step._change
    changes.check_fits(diagram, change)
    if change.whole:
        if step.rule is not rules.redraw or not is_redrawing(diagram, change.whole[1], step.match):
            raise DerivationError("It replaces the diagram by one that is no other drawing of it.")
        changes.apply(diagram, change)
    elif step.backwards:
        forwards = replace(step, _change=change.inverse())
        changes.apply(diagram, change)
        diagram.check_legs(change.after.vertices)
        _replay(diagram, forwards)
        _compare_tensors(diagram, forwards._change, step.match, proved, budget)
    else:
        change = _replay(diagram, step)
        _compare_tensors(diagram, change, step.match, proved, budget)
        changes.apply(diagram, change)


def _replay(diagram: Diagram, step: Step) -> Change:
    """Apply the rule, take that back, and compare with what the step says it did.

    Returns the step's change with the rule's own numbers, so that no rounding in a file can add up.
    """
    rewrite = prepare(step.rule, diagram, step.match, step.options)
    if isinstance(rewrite, str):
        raise DerivationError(f"The rule does not match: {rewrite}.")
    made: list[Change] = []
    scalar, next_vertex = diagram.scalar.copy(), diagram.next_vertex
    with changes.recording(diagram, made):
        rewrite()
    changes.apply(diagram, made[0].undone())
    diagram.scalar, diagram.next_vertex = scalar, next_vertex
    ours, (before, after, *_) = _compare_changes(made[0], step._change, diagram), step._change
    vertices = {
        v: x._replace(generator=ours.get(v) or diagram.generator(v)) for v, x in after.vertices.items()
    }
    return Change(before, after._replace(vertices=vertices), made[0].factor)


def _compare_changes(made: Change, claimed: Change, diagram: Diagram) -> dict[int, Generator | None]:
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
        if a != b and not (a and b and v in theirs and same_generator(a, b, diagram.dim)):
            raise DerivationError(f"The rule leaves {a or 'nothing'} as vertex {v}, not {b or 'nothing'}.")
    for ends in our_wires.keys() | their_wires.keys():
        if our_wires[ends] != their_wires[ends]:
            raise DerivationError(f"The rule leaves other wires between {ends[0][0]} and {ends[1][0]}.")
    return ours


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


def _compare_tensors(
    diagram: Diagram, change: Change, match: Match, proved: set[Hashable], budget: int
) -> None:
    found = too_large = None
    for left, right in local_sides(diagram, change, match):
        key = _shape(left), _shape(right), right.scalar.frexp()
        if key in proved:
            return
        left.check()
        right.check()
        try:
            differences = (local_difference(*pair, budget) for pair in at_sample_values(left, right))
            found = next(filter(None, differences), None)
        except TooLargeError as error:
            too_large = error
            continue
        if not found:
            proved.add(key)
            return
    if too_large:
        raise too_large
    raise DerivationError(f"It changes the tensor of the part that it rewrites: {found}.")


def _shape(part: Diagram) -> Hashable:
    """Many steps are the same but for their ids."""
    generators = tuple(vertex.generator for vertex in part.vertices.values())
    return generators, tuple(wire[:4] for wire in part.wires.values())
