"""States pass through vertices. What is left has states on the wires where the vertex was.

A one-legged pink spider is a basis state or effect; which, depends only on how its wire is drawn.
"""

import math
from collections.abc import Callable, Iterable

from ..algebra import label_maps, numbers
from ..algebra.expressions import Expression, Value
from ..algebra.label_maps import fourier_label
from ..algebra.labels import PLAIN, Box, Label
from ..algebra.modular import is_unit
from ..diagram.generators import (
    PLAIN_GREEN,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    VBox,
    W,
    XSpider,
    ZBox,
    label_of,
)
from ..diagram.wires import OPPOSITE, Leg
from ..diagram.wiring import Diagram
from ..rewriting.direct import DirectRule
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import states, wires
from ..rewriting.rule import Rule
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Terms
from .bursting import Outcome, burst, everywhere
from .series import BOXES, factor_towards
from .zw_axioms import w_above
from .zx_axioms import read_states

# Above this d, a state is not pushed where it would become a list of d − 1 entries.
MAX_LISTED = 2**12
_TOO_LONG = f"the result would list d − 1 entries, which is done only up to d = {MAX_LISTED:,}"
_NO_SINGLE_STATE = "the result is neither a basis state nor a Z-box state"


_NOTHING = everywhere(0, factor=0)
# From a state, and its leg, to the outcome or the reason why there is none.
Push = Callable[[Diagram, int, Leg], Outcome | str]


def basis_level(diagram: Diagram, v: int) -> int | None:
    """The level that v puts on its wire, if it is a one-legged pink spider."""
    vertex = diagram.vertices[v]
    if not isinstance(vertex.generator, XSpider) or vertex.inputs + vertex.outputs != 1:
        return None
    return (vertex.generator.k if vertex.inputs else -vertex.generator.k) % vertex.dim


def _pushing(
    kinds: tuple[type, ...], read: Callable[[Diagram, int], int | None], noun: str, push: Push
) -> Rule:
    """The rule that matches a state, whose value `read` gives, and its neighbour."""

    def outcome(diagram: Diagram, u: int, v: int) -> tuple[int, int, Outcome] | str:
        reason = f"neither vertex is {noun} on the other"
        for state, other in (u, v), (v, u):
            if diagram.connected(state, other) and (value := read(diagram, state)) is not None:
                result = push(diagram, value, *diagram.legs(state))
                if not isinstance(result, str):
                    return state, other, result
                reason = result
        return reason

    def check(diagram: Diagram, u: int, v: int) -> str | None:
        return reason if isinstance(reason := outcome(diagram, u, v), str) else None

    def applier(diagram: Diagram, u: int, v: int) -> None:
        found = outcome(diagram, u, v)
        assert not isinstance(found, str)
        diagram.remove(found[0])
        burst(diagram, *found[1:])

    def candidates(diagram: Diagram, u: int, v: int) -> Iterable[Match]:
        near = _states_near(diagram, u) if u == v else ()
        return [(x, *diagram.vertices[x].links) for x in near if read(diagram, x) is not None]

    return DirectRule(2, kinds, check, applier, candidates)


def _states_near(diagram: Diagram, v: int) -> Iterable[int]:
    """The one-legged vertices that a change to v may have set free. Any spider lets them pass at once."""
    vertices = diagram.vertices
    vertex = vertices[v]
    degree = vertex.inputs + vertex.outputs
    if degree == 1 and (w := w_above(diagram, v)) is not None and diagram.degree(w) == 3:
        return vertices[w].links
    if degree > 3 or (degree > 1 and isinstance(vertex.generator, ZBox | XSpider)):
        return ()
    return [u for u in (v, *vertex.links) if vertices[u].inputs + vertices[u].outputs == 1]


def _basis_copy(q: Terms, k: int = 1, a: Label | None = None, n: int = 2) -> Sides:
    """X_k(0→1) ; Z_a(1→n) = a_{−k} · n copies of X_k(0→1)."""
    a = q.sample(a)
    return q.x(0, 1, k) >> q.z(1, n, a), (q.x(0, 1, k) ** n).times(label_maps.value(a, -k, q.dim))


def _through_green(diagram: Diagram, level: int, leg: Leg) -> Outcome | str:
    if not isinstance(diagram.generator(leg.neighbour), ZBox):
        return f"vertex {leg.neighbour} is not green"
    return everywhere(level, label_maps.value(label_at(diagram, leg.neighbour), level, diagram.dim))


def _gather_states(site: Site, label: ZBox = PLAIN_GREEN, k: int = 0) -> Readings:
    return (reading | {"a": label_of(label)} for reading in read_states(site, k))


basis_copy = rule_for(
    "basis_copy",
    _basis_copy,
    _pushing((XSpider, ZBox), basis_level, "a basis state", _through_green),
    Way(states(XSpider, 2), _gather_states),
)


def _w_unit(q: Terms) -> Sides:
    """W ; (id ⊗ X_0(1→0)) = the wire. A larger W loses that output."""
    return q.w() >> q.wire @ q.x(1, 0), q.wire


def _unit_and_w(diagram: Diagram, u: int, v: int) -> tuple[int, int] | None:
    for unit, w in (u, v), (v, u):
        if basis_level(diagram, unit) == 0 and isinstance(diagram.generator(w), W):
            return (unit, w) if diagram.legs(unit)[0].far == (w, "out") else None
    return None


def _check_unit(diagram: Diagram, u: int, v: int) -> str | None:
    return None if _unit_and_w(diagram, u, v) else "the vertices are not a W and ⟨0| on one of its outputs"


def _remove_unit(diagram: Diagram, u: int, v: int) -> None:
    pair = _unit_and_w(diagram, u, v)
    assert pair is not None
    unit, w = pair
    diagram.remove(unit)
    if diagram.degree(w) == 2:
        diagram.dissolve(w)
    elif diagram.degree(w) == 1:
        diagram.set_generator(w, XSpider())


def _near_unit(diagram: Diagram, u: int, v: int) -> Iterable[Match]:
    return [(x, *diagram.vertices[x].links) for x in dict.fromkeys((u, v)) if diagram.degree(x) == 1]


w_unit = rule_for(
    "w_unit",
    _w_unit,
    DirectRule(2, (XSpider, W), _check_unit, _remove_unit, _near_unit),
    Way(wires, is_wire=True),
)


def _listed(dim: int, make: Callable[[], Label | None], factor: Value = 1) -> Outcome | str:
    label = make() if dim <= MAX_LISTED else None
    return _TOO_LONG if label is None else everywhere(label, factor)


def _plus_zero(level: int, weight: Value, dim: int) -> Outcome | str:
    """|level⟩ + weight · |0⟩."""
    if weight == 0:
        return everywhere(level)
    ratio: Value
    if isinstance(weight, Expression):
        ratio = 1 / weight
    elif not numbers.is_normal(ratio := numbers.divide(1, weight)):
        return "an entry of the new label would leave the range of floats"
    if level == dim - 1:
        return everywhere(label_maps.only(level, ratio, dim), weight)
    return _listed(dim, lambda: label_maps.only(level, ratio, dim), weight)


def _through_w(diagram: Diagram, level: int, leg: Leg) -> Outcome | str:
    w, outputs = leg.neighbour, diagram.vertices[leg.neighbour].outputs
    if leg.far_side == "out":
        return Outcome(level, 0) if level else "⟨0| on an output of a W is removed by w_unit"
    if level == 0 or outputs < 2:
        return everywhere(level, int(level == 0 or outputs == 1))
    if outputs == 2:
        for v in sorted(diagram.vertices[w].links):
            if w_above(diagram, v) == w:
                result = _plus_zero(
                    level, label_maps.value(label_at(diagram, v), level, diagram.dim), diagram.dim
                )
                return result if isinstance(result, str) else result._replace(absorbed=v)
    return "a W turns this state into an entangled one"


def _back_through_multiplier(level: int, m: int, dim: int) -> Outcome | str:
    if level % math.gcd(m, dim):
        return _NOTHING
    if level:
        return _NO_SINGLE_STATE
    return (
        _listed(dim, lambda: label_maps.listed(dim, lambda j: int(m * j % dim == 0)))
        if m % dim
        else everywhere(PLAIN)
    )


def _through_others(diagram: Diagram, level: int, leg: Leg) -> Outcome | str:
    dim, generator = diagram.dim, diagram.generator(leg.neighbour)
    is_input, is_last = leg.far_side == "in", level == dim - 1
    if (factor := factor_towards(generator, OPPOSITE[leg.far_side], dim)) is not None:
        return everywhere(level * factor % dim)
    match generator:
        case W():
            return _through_w(diagram, level, leg)
        case Hadamard(weight):
            return everywhere(fourier_label(weight * level, dim), dim_power=-1)
        case Multiplier(m):
            return _back_through_multiplier(level, m, dim)
        case Triangle(inverse) if is_input:
            return _plus_zero(level, -1 if inverse else 1, dim) if level else everywhere(0)
        case Triangle(inverse) if inverse and not level:
            return _listed(dim, lambda: label_maps.constant(-1, dim))
        case Triangle():
            return everywhere(level or PLAIN)
        case VBox() | MBox() if not is_input:
            return everywhere(dim - 1 if level else Box(1) if isinstance(generator, MBox) else 0)
        case VBox() | MBox() if not is_last:
            return _NOTHING if level else everywhere(0)
        case MBox():
            return everywhere(PLAIN)
        case VBox():
            return everywhere(1) if dim == 2 else _NO_SINGLE_STATE
    return f"vertex {leg.neighbour} is a {generator.noun}; see basis_copy and S4"


def _basis_push(q: Terms, k: int = 1, m: int = -1) -> Sides:
    """A basis state through a W or a box = a state on each of its other legs.

    So X_k(0→1) ; μ_m = X_{mk}(0→1).
    """
    return q.x(0, 1, k) >> q.mu(m), q.x(0, 1, m * k)


def _inverse(m: int, dim: int) -> int:
    require(is_unit(m, dim), "m= is not a unit mod d")
    return pow(m, -1, dim)


def _pull_basis(site: Site, m: int = -1) -> Readings:
    return ({"k": k * _inverse(m, site.dim), "m": m} for k in site.pink_labels("out"))


basis_push = rule_for(
    "basis_push",
    _basis_push,
    _pushing((XSpider, ZBox, W, *BOXES, Triangle, VBox, MBox), basis_level, "a basis state", _through_others),
    Way(states(XSpider, 1), _pull_basis),
)


def _fourier_level(diagram: Diagram, v: int) -> int | None:
    generator = diagram.generator(v)
    is_state = isinstance(generator, ZBox) and diagram.degree(v) == 1
    return label_maps.fourier_index(label_at(diagram, v), diagram.dim) if is_state else None


def _fourier_through(diagram: Diagram, r: int, leg: Leg) -> Outcome | str:
    dim, generator = diagram.dim, diagram.generator(leg.neighbour)
    if (factor := factor_towards(generator, leg.far_side, dim)) is not None:
        return everywhere(fourier_label(r * factor, dim))
    if isinstance(generator, Hadamard) and is_unit(generator.weight, dim):
        return everywhere(-r * pow(generator.weight, -1, dim) % dim, dim_power=1)
    if isinstance(generator, XSpider):
        r = r if leg.far_side == "in" else -r
        phase = label_maps.entry(fourier_label(r, dim), generator.k, dim)
        return Outcome(fourier_label(-r, dim), fourier_label(r, dim), phase)
    return f"vertex {leg.neighbour} is no pink spider, nor a Hadamard or multiplier that can be inverted"


def _fourier_push(q: Terms, r: int = 1) -> Sides:
    """A green K_r state through a pink spider, H, D or μ = a state on each of its other legs.

    So K_r ; H = √d · X_r.
    """
    return q.k(0, 1, r) >> q.h(), q.x(0, 1, r).times(dim_power=1)


def _pull_fourier(site: Site) -> Readings:
    return ({"r": k} for k in site.pink_labels("out"))


fourier_push = rule_for(
    "fourier_push",
    _fourier_push,
    _pushing((ZBox, *BOXES), _fourier_level, "a green K_r state", _fourier_through),
    Way(states(XSpider, 1), _pull_fourier),
)


def _empty_w(q: Terms) -> Sides:
    """W_0 = X_0(1→0)."""
    return q.w(0), q.x(1, 0)


def _check_empty_w(diagram: Diagram, v: int) -> str | None:
    is_empty = isinstance(diagram.generator(v), W) and diagram.degree(v) == 1
    return None if is_empty else "the vertex is not a W without outputs"


empty_w = rule_for(
    "empty_w",
    _empty_w,
    DirectRule(1, (W,), _check_empty_w, lambda diagram, v: diagram.set_generator(v, XSpider())),
    Way(states(XSpider, 1)),
)
