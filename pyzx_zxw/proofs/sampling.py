"""Comparing two parts that are too entangled to contract, at random levels of their green vertices."""

import math
import random
from contextlib import suppress

from ..diagram.generators import Hadamard, ZBox
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..tensor.compare import compare_entries, difference, probed

# Larger tensors are compared on random states.
_MAX_ENTRIES = 2**14
_CHEAP_MEMORY = 2**29
_MAX_TRIES = 60


def local_difference(left: Diagram, right: Diagram, budget: int) -> str | None:
    """Like `difference`, for parts whose open legs are all outputs."""
    holders = max(_holders(left), _holders(right), key=len)
    if not holders:
        return difference(left, right, _MAX_ENTRIES, budget)
    if len(holders) < 3 or len(holders) * math.log2(left.dim) <= math.log2(_MAX_ENTRIES):
        with suppress(TooLargeError):
            return difference(left, right, _MAX_ENTRIES, min(budget, _CHEAP_MEMORY))

    # A wrong weight shows in a quarter of the samples at d = 2, and in most at a large d.
    wanted, telling, rng = 16 if left.dim < 5 else 6, 0, random.Random(0)
    # A constraint fails at most levels, so up to two legs near summed spiders are left to satisfy it.
    loose = [leg for leg, is_near in holders.items() if is_near] or list(holders)
    left_free = 0
    for seed in range(_MAX_TRIES):
        free = rng.sample(loose, min(left_free, len(loose)))
        # A W is 0 unless most levels are.
        share = 1 if seed < _MAX_TRIES // 3 else 1 / len(holders)
        fixed = {leg: rng.randrange(left.dim) * (rng.random() < share) for leg in holders if leg not in free}
        try:
            found, is_telling = compare_entries(probed(left, seed, fixed), probed(right, seed, fixed), budget)
        except TooLargeError:
            found, is_telling = None, False
        if found:
            return "they differ at random levels"
        telling += is_telling
        if telling == wanted:
            break
        left_free = (left_free + (not is_telling)) % 3
    return None if telling else difference(left, right, _MAX_ENTRIES, budget)


def _holders(part: Diagram) -> dict[int, bool]:
    """The number of one open leg for each green vertex with any; and is a green with none a Hadamard away?"""
    ends = enumerate(u for end in part.outputs for u in part.vertices[end].links)
    legs = {v: number for number, v in ends if isinstance(part.generator(v), ZBox)}
    boxes = (x.links.keys() for x in part.vertices.values() if isinstance(x.generator, Hadamard))
    near = {v for pair in boxes if not pair <= legs.keys() for v in pair}
    return {number: v in near for v, number in legs.items()}
