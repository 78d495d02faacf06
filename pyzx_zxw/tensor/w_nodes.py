"""W nodes that share legs, as a state and its adjoint do.

The source of a W is a function of its targets, so W(s; S, A) W(t; S, B) = Σ_m W(s; m, A) W(t; m, B) W(m; S).
That leaves one bond of d values along the shared legs, where there were two.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

# A variable on more W nodes than this is not searched for partners.
_MAX_HOLDERS = 8


@dataclass(eq=False, slots=True)
class Split:
    place: float
    source: int
    targets: list[int]


def without_shared_legs(
    splits: Iterable[Split],
    root: Callable[[int], int],
    identify: Callable[[int, int], None],
    variable: Callable[[float, int], int],
) -> list[Split]:
    """Splits with the same product, once `identify` has made some variables equal and `variable` more like
    one.
    """
    kept, holders = dict.fromkeys(splits), defaultdict[int, dict[Split, None]](dict)
    for split in kept:
        for v in split.targets:
            holders[root(v)][split] = None
    pending = list(kept)

    def replace(split: Split, shared: Counter[int], middle: int) -> None:
        rest = Counter(map(root, split.targets)) - shared
        split.targets = [*rest.elements(), middle]
        for v in shared.keys() - rest.keys():
            del holders[v][split]
        if len(split.targets) > 1:
            holders[root(middle)][split] = None
            pending.append(split)
            return
        del kept[split]
        joined = holders.pop(root(middle), {}) | holders.pop(root(split.source), {})
        identify(split.source, middle)
        holders[root(middle)] = joined
        pending.extend(joined if len(joined) <= _MAX_HOLDERS else ())

    while pending:
        if (first := pending.pop()) not in kept:
            continue
        legs = Counter(map(root, first.targets))
        counts = Counter(
            x for v in legs if len(holders[v]) <= _MAX_HOLDERS for x in holders[v] if x is not first
        )
        for second, count in counts.most_common():
            # Each round must leave fewer legs.
            if count > 2 or count == 2 == min(len(first.targets), len(second.targets)):
                shared = Counter(legs.keys() & map(root, second.targets))
                both = Split(first.place, variable(first.place, first.source), list(shared))
                kept[both] = None
                for v in shared:
                    holders[v][both] = None
                pending.append(both)
                replace(first, shared, both.source)
                replace(second, Counter(map(root, shared)), both.source)
                break
    return list(kept)
