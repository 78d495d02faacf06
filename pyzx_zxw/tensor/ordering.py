"""An order of variables in which those that share a factor are close, found without positions."""

from collections import defaultdict
from collections.abc import Collection, Iterable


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
