"""Stabiliser diagrams, compared exactly through their inner products. It takes polynomial time in any d."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping

from ..algebra.modular import prime_powers
from ..algebra.scalar import Scalar
from ..algebra.stabilisers import stabiliser_parts
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Boundary, Hadamard, XSpider, ZBox, ZSpider, label_of
from ..diagram.greens import link, set_green
from ..diagram.normal import Levels
from ..diagram.wiring import Diagram
from ..quadratic.elimination import reduce
from ..quadratic.reading import LINEAR, Reading


def as_stabiliser(diagram: Diagram) -> Diagram | None:
    """A copy whose labels are exact and of O(1) size, if it is a stabiliser diagram."""
    result = composition.copy(diagram)
    for vertex in result.vertices.values():
        generator = vertex.generator
        if isinstance(generator, ZBox):
            if (parts := stabiliser_parts(label_of(generator), diagram.dim)) is None:
                return None
            vertex.generator = ZSpider.stabiliser(diagram.dim, *parts) if any(parts) else PLAIN_GREEN
        elif not isinstance(generator, (Boundary, Hadamard, *LINEAR)):
            return None
    return result


def _value(closed: Diagram) -> Scalar:
    form = Reading(closed).form
    reduce(form, "none")
    assert not form.variables()
    value = form.scalar()
    value.mult_with_scalar(closed.scalar)
    return value


def _ends(diagram: Diagram) -> tuple[int, ...]:
    return *diagram.outputs, *diagram.inputs


def overlap(a: Diagram, b: Diagram, powers: dict[int, int] | None = None) -> Scalar:
    return _value(joined(a, b, powers))


def joined(a: Diagram, b: Diagram, powers: dict[int, int] | None = None) -> Diagram:
    """⟨a|b⟩ without the diagrams' scalars, and with Z^power between them on some wires, by number."""
    closed = composition.conjugate(a)
    ids = composition.paste(closed, b)
    closed.settle()
    closed.scalar = Scalar(closed.scalar.dim)
    for number, (u, v) in enumerate(zip(_ends(a), _ends(b), strict=True)):
        dim = a.vertices[u].dim
        set_green(
            closed, u, ZSpider.stabiliser(dim, powers[number]) if powers and number in powers else PLAIN_GREEN
        )
        set_green(closed, ids[v], PLAIN_GREEN)
        link(closed, (u, "out"), (ids[v], "in"), dim)
    return closed


def are_equal(a: Diagram, b: Diagram, up_to_scalar: bool) -> bool:
    """|⟨a|b⟩|² = ⟨a|a⟩⟨b|b⟩ holds just for multiples, and then b = a · ⟨a|b⟩/⟨a|a⟩."""
    norms = [overlap(x, x) for x in (a, b)]
    zeros = [norm.is_zero or x.scalar.is_zero for norm, x in zip(norms, (a, b), strict=True)]
    if any(zeros):
        return all(zeros)
    mixed = overlap(a, b)
    if _product(mixed, mixed.conjugate()) != _product(*norms):
        return False
    return up_to_scalar or _product(norms[0], a.scalar).is_close(_product(mixed, b.scalar))


def _product(x: Scalar, y: Scalar) -> Scalar:
    product = x.copy()
    product.mult_with_scalar(y)
    return product


def fixed(diagram: Diagram, levels: Mapping[int, int]) -> Diagram:
    """With these wires, by number among the outputs and then the inputs, closed at these levels."""
    closed = composition.copy(diagram)
    for number, v in enumerate(_ends(diagram)):
        if number in levels and diagram.vertices[v].dim == 1:
            set_green(closed, v, PLAIN_GREEN)
        elif number in levels:
            closed.set_generator(v, XSpider(levels[number]))
            closed.move_legs(v, v, "in")
    return closed


def entry(diagram: Diagram, levels: Levels) -> Scalar:
    return _value(fixed(diagram, dict(enumerate(levels))))


def likely_witnesses(a: Diagram, b: Diagram) -> Iterator[Levels]:
    """Where two stabiliser tensors differ, they do so on a good share of the entries that are not 0."""
    rng, wires = random.Random(0), len(_ends(a))
    yield (0,) * wires
    for _ in range(16):
        yield tuple(rng.randrange(a.dim) for _ in range(wires))
    sides = [x for x in (a, b) if not x.scalar.is_zero and not overlap(x, x).is_zero]
    for side in itertools.islice(itertools.cycle(sides), 200):
        yield _from_support(side, rng)


def _from_support(diagram: Diagram, rng: random.Random) -> Levels:
    """A wire's levels are x + multiples of d/m, for the least m with ⟨Z^m⟩ ≠ 0. Its phase is ω^{mx}."""
    dim, levels = diagram.dim, list[int]()
    ranges = (
        [prime**k for k in range(round(math.log(power, prime)) + 1)] for prime, power in prime_powers(dim)
    )
    divisors = sorted(map(math.prod, itertools.product(*ranges)))
    for _ in _ends(diagram):
        means = ((m, overlap(diagram, diagram, {0: m})) for m in divisors[:-1])
        m, mean = next((pair for pair in means if not pair[1].is_zero), (dim, Scalar(dim)))
        levels.append(int(mean.angle * dim / 2) // m + dim // m * rng.randrange(m))
        diagram = fixed(diagram, {0: levels[-1]})
    return tuple(levels)
