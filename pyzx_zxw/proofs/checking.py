"""Checking a derivation: each step must be what its rule does, and must keep the tensor."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeAlias

from .. import rules
from ..algebra import tolerances
from ..comparison import gaps
from ..comparison.judge import FOR_CHECKING, FOR_ENDS, FOR_ENDS_AT_ANY_COST, judge
from ..comparison.verdict import LostDigitsError, Pair, difference_text
from ..diagram import changes, composition
from ..diagram.changes import Change, Part
from ..diagram.generators import Generator, same_generator
from ..diagram.isomorphism import is_isomorphism
from ..diagram.wires import Port
from ..diagram.wiring import Diagram
from ..errors import DerivationError, DiagramError, DimensionError, TooLargeError
from ..progress import progress_bar
from ..rewriting.rule import prepare
from ..rewriting.site import Match
from ..tensor.limits import memory_budget
from .neighbourhood import local_sides
from .redrawing import compare_forms, images_of
from .steps import Chain, Step, at_step

_Sameness: TypeAlias = Callable[[Generator, Generator, int], bool]


def check(chain: Chain, progress: bool | None) -> None:
    try:
        _Checker(chain, keeps_own_numbers=True).run(progress)
    except DerivationError as error:
        # The file may hold floats for sums that are exact here, and a cancellation has parted the two.
        try:
            _Checker(chain, keeps_own_numbers=False).run(progress)
        except (DerivationError, TooLargeError):
            raise error from None


class _Checker:
    """Takes the steps on a diagram of its own.

    If that keeps the numbers that the rules compute, not the file's, no rounding in a file can add up.
    Otherwise the two ends have to be compared, whatever that costs.
    """

    def __init__(self, chain: Chain, keeps_own_numbers: bool) -> None:
        self._chain, self._keeps_own_numbers = chain, keeps_own_numbers
        self._diagram, self._budget = composition.copy(chain.start), memory_budget(None)
        # The gap of each pair of parts that was found equal.
        self._proved: dict[Hashable, float] = {}
        # The sum of all differences that the tolerance has excused, and whether any float has come up.
        self._drift, self._is_exact = 0.0, gaps.is_exact(chain.start)

    def run(self, progress: bool | None) -> None:
        chain, diagram = self._chain, self._diagram
        with progress_bar("Checking", progress) as report:
            for number, step in enumerate(chain.steps):
                report(number, len(chain.steps))
                try:
                    self._take(step)
                except (DerivationError, DiagramError, DimensionError) as reason:
                    raise at_step(number, step, reason) from None
                except TooLargeError as reason:
                    raise TooLargeError(
                        f"Step {number} ({step}) is what its rule does, but the tensors of its part cannot "
                        f"be compared. If d is large, check the same steps at a smaller d. {reason}"
                    ) from None
            report(len(chain.steps), len(chain.steps))
        if reason_text := changes.mismatch(diagram, chain.result) or self._compare_ends():
            if not chain.steps:
                raise DerivationError(f"There are no steps, but the result is not the start. {reason_text}")
            last = len(chain.steps) - 1
            raise at_step(
                last, chain.steps[last], f"It is the last, but does not end in the result. {reason_text}"
            )

    def _compare_ends(self) -> str | None:
        """Steps that each hold to the tolerance may add up to more, or lead between two exact numbers."""
        diagram, result = self._diagram, self._chain.result
        self._drift += gaps.total_gap(diagram, result, {v: v for v in diagram.vertices})
        self._drift += gaps.scalar_gap(diagram.scalar, result.scalar)
        if self._is_exact and self._keeps_own_numbers and not self._drift:
            return None
        ends = Pair(self._chain.start, result, self._budget)
        is_needed = ends.is_exact or not self._keeps_own_numbers or self._drift > tolerances.EQUAL
        try:
            verdict = judge(ends, FOR_ENDS_AT_ANY_COST if is_needed else FOR_ENDS)
        except TooLargeError as reason:
            if not is_needed and not (self._drift and isinstance(reason, LostDigitsError)):
                return None
            raise TooLargeError(
                f"Each step holds to within rounding, but the ends may still differ. {reason}"
            ) from None
        if verdict.is_equal:
            return None
        return f"Rounding has changed the tensor: {difference_text(verdict, len(result.outputs))}."

    def _take(self, step: Step) -> None:
        diagram, change = self._diagram, step._change
        changes.check_fits(diagram, change)
        if change.whole:
            self._redraw(step, change.whole[1])
        elif step.backwards:
            # Only the file says what the rule started from. What it makes of that must be what we had.
            had = _with_generators(change.before, {}, diagram)
            changes.apply(diagram, change._replace(factor=change.undone().factor))
            diagram.check_legs(change.after.vertices)
            made = _replay(diagram, replace(step, _change=change.inverse()), self._is_same)
            self._drift += _gap(made.after, had)
            self._note(change.after, made)
            self._compare_tensors(made, step.match)
            diagram.scalar.mult_with_scalar(made.factor.inverse())
        else:
            made = _replay(diagram, step, self._is_same)
            self._note(made.after, made)
            self._compare_tensors(made, step.match)
            changes.apply(diagram, made if self._keeps_own_numbers else change)

    def _is_same(self, ours: Generator, theirs: Generator, dim: int) -> bool:
        if same_generator(ours, theirs, dim):
            return True
        return not self._keeps_own_numbers and gaps.is_rounded_sum(ours, theirs, dim)

    def _note(self, part: Part, made: Change) -> None:
        states = (*part.vertices.values(), *made.after.vertices.values())
        found = (gaps.is_exact_generator(x.generator, x.dim) for x in states)
        self._is_exact = self._is_exact and made.factor.is_exact and all(found)

    def _redraw(self, step: Step, after: Diagram) -> None:
        before, images = composition.copy(self._diagram), images_of(self._diagram, step.match)
        if after.is_mixed:
            after.check()
        if images is None:
            verdict = compare_forms(before, after)
            holds = verdict.is_equal and not step.match
            self._drift += verdict.gap
            self._is_exact = self._is_exact and gaps.is_exact(after)
        else:
            holds = before.scalar.is_close(after.scalar) and is_isomorphism(before, after, images)
        if step.rule is not rules.redraw or not holds:
            raise DerivationError("It replaces the diagram by one that is no other drawing of it.")
        changes.apply(self._diagram, step._change)
        if images is not None and self._keeps_own_numbers:
            self._diagram.set_scalar(before.scalar)
            for v, image in images.items():
                self._diagram.vertices[image].generator = before.generator(v)

    def _compare_tensors(self, change: Change, match: Match) -> None:
        found = too_large = None
        for left, right in local_sides(self._diagram, change, match):
            pair, scalar = Pair(left, right, self._budget), right.scalar
            exact_scalar = (
                scalar.rational,
                scalar.radicand,
                scalar.angle,
                scalar.dim,
                scalar.dim_power,
                scalar.sums,
                scalar.factors,
            )
            key = _shape(left), _shape(right), pair.is_exact, exact_scalar, scalar.mantissa, scalar.exponent
            if key not in self._proved:
                try:
                    verdict = judge(pair, FOR_CHECKING)
                except TooLargeError as error:
                    too_large = error
                    continue
                if not verdict.is_equal:
                    found = difference_text(verdict, len(left.outputs))
                    continue
                self._proved[key] = verdict.gap
            self._drift += self._proved[key]
            self._is_exact &= pair.is_exact
            return
        if too_large:
            raise too_large
        raise DerivationError(f"It changes the tensor of the part that it rewrites: {found}.")


def _gap(ours: Part, theirs: Part) -> float:
    pairs = ((x, theirs.vertices[v]) for v, x in ours.vertices.items())
    return sum(gaps.generator_gap(a.generator, b.generator, a.dim) for a, b in pairs)


def _with_generators(part: Part, given: dict[int, Generator | None], diagram: Diagram) -> Part:
    """Those that are not given are the diagram's."""
    states = {v: x._replace(generator=given.get(v) or diagram.generator(v)) for v, x in part.vertices.items()}
    return part._replace(vertices=states)


def _replay(diagram: Diagram, step: Step, is_same: _Sameness) -> Change:
    """Apply the rule, take that back, and compare with what the step says it did.

    Returns the step's change with the rule's own numbers.
    """
    rewrite = prepare(step.rule, diagram, step.match, step.options)
    if isinstance(rewrite, str):
        raise DerivationError(f"The rule does not match: {rewrite}.")
    made: list[Change] = []
    scalar, next_vertex = diagram.scalar.copy(), diagram.next_vertex
    with changes.recording(diagram, made):
        rewrite()
    changes.apply(diagram, made[0].undone())
    diagram.set_scalar(scalar)
    diagram.next_vertex = next_vertex
    ours, (before, after, *_) = _compare_changes(made[0], step._change, diagram, is_same), step._change
    return Change(before, _with_generators(after, ours, diagram), made[0].factor)


def _compare_changes(
    made: Change, claimed: Change, diagram: Diagram, is_same: _Sameness
) -> dict[int, Generator | None]:
    if not made.factor.is_close(claimed.factor):
        raise DerivationError(f"The rule multiplies the scalar by {made.factor}, not by {claimed.factor}.")
    fresh, named = sorted(made.new_vertices()), sorted(claimed.new_vertices())
    if len(fresh) != len(named):
        raise DerivationError(f"The rule adds {len(fresh)} vertices, not {len(named)}.")
    # A file does not say which ids were used up before, so new vertices are known by their order.
    ids = dict(zip(fresh, named, strict=True))
    (ours, our_wires), (theirs, their_wires) = _effect(made, ids), _effect(claimed, {})
    our_dims = {ids.get(v, v): state.dim for v, state in made.after.vertices.items()}
    their_dims = {v: state.dim for v, state in claimed.after.vertices.items()}
    for v in sorted(ours.keys() | theirs.keys()):
        a, b = (side[v] if v in side else diagram.generator(v) for side in (ours, theirs))
        old = diagram.vertices[v].dim if v in diagram.vertices else 0
        m, n = our_dims.get(v, old), their_dims.get(v, old)
        if a and b and m != n:
            raise DerivationError(f"The rule gives vertex {v} the dimension {m}, not {n}.")
        if a != b and not (a and b and v in theirs and is_same(a, b, m)):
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


def _shape(part: Diagram) -> Hashable:
    """Many steps are the same but for their ids."""
    generators = tuple((vertex.generator, vertex.dim) for vertex in part.vertices.values())
    return generators, tuple(wire[:4] for wire in part.wires.values())
