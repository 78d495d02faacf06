"""Orders of variables that are found without positions."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

_MAX_DEGREE = 32


def ranks(variables: Iterable[int], groups: Iterable[Collection[int]]) -> dict[int, int]:
    """Breadth first through each connected part, from one of its far ends. Ties keep the order given."""
    given = {v: i for i, v in enumerate(variables)}
    near: dict[int, list[Collection[int]]] = defaultdict(list)
    for group in groups:
        for v in group:
            near[v].append(group)

    def spread(start: int) -> list[int]:
        order, seen, opened = [start], {start}, set[int]()
        for v in order:
            fresh = {u for group in near[v] if id(group) not in opened for u in group} - seen
            opened.update(map(id, near[v]))
            seen |= fresh
            order += sorted(fresh, key=given.__getitem__)
        return order

    found: dict[int, int] = {}
    for v in given:
        if v not in found:
            for u in reversed(spread(spread(v)[-1])):
                found[u] = len(found)
    return found


def letters(indices: Iterable[int]) -> dict[int, str]:
    """One character for each index, as cotengrust needs. They skip the surrogates."""
    return {index: chr(i + 0x800 * (i >= 0xD800)) for i, index in enumerate(indices)}


def _neighbours(scopes: Iterable[Collection[int]]) -> dict[int, set[int]]:
    near: dict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for v in scope:
            near[v].update(u for u in scope if u != v)
    return near


def least_width(scopes: Iterable[Collection[int]], sizes: Mapping[int, int]) -> float:
    """The binary logarithm of a number of products that no order can avoid.

    In any set of variables, the first to be summed still has all its neighbours in that set.
    """
    near = _neighbours(scopes)
    bits = {v: sum(math.log2(sizes[u]) for u in others) for v, others in near.items()}
    heap, width = sorted((value, v) for v, value in bits.items()), 0.0
    while heap:
        value, v = heapq.heappop(heap)
        if v in near:
            width = max(width, value)
            for u in near.pop(v) & near.keys():
                bits[u] -= math.log2(sizes[v])
                heapq.heappush(heap, (bits[u], u))
    return width


def elimination_order(
    scopes: Iterable[Collection[int]], sizes: Mapping[int, int], kept: Collection[int]
) -> list[int]:
    """Each time, the variable whose sum joins the fewest others that were apart, until that is hopeless."""
    near = _neighbours(scopes)
    bits = {v: math.log2(sizes[v]) for v in near}

    def score(v: int) -> tuple[float, float]:
        others = near[v]
        if len(others) > _MAX_DEGREE:
            return math.inf, len(others)
        fill = sum(bits[u] * sum(bits[w] for w in others - near[u] if w != u) for u in others)
        return round(fill, 6), round(sum(bits[u] for u in others), 6)

    scores = {v: score(v) for v in near if v not in kept}
    heap, order = sorted((value, v) for v, value in scores.items()), []
    while heap and heap[0][0][0] < math.inf:
        value, v = heapq.heappop(heap)
        if scores.get(v) == value:
            order.append(v)
            del scores[v]
            for u in (others := near.pop(v)):
                near[u].update(others)
                near[u] -= {u, v}
            for u in others & scores.keys():
                scores[u] = score(u)
                heapq.heappush(heap, (scores[u], u))
    return order
