"""A network whose indices each join two tensors, and an order in which to contract it with compression."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .factors import Dense, Factor
from .limits import ENTRY_BYTES, check_memory
from .network import Network
from .ordering import letters
from .plan import Plan, Step
from .quimb_steps import normalised
from .running import contract

# A copy tensor with more entries than this becomes a chain.
_MAX_COPY = 2**12
# Other weights for cotengra's spanning trees to try.
_SPANS: list[dict[str, object]] = [
    {},
    {"score_perm": "CDNLTI"},
    {"score_perm": "DCNLTI"},
    {"coeff_ndim": -1.0},
]


def ordinary(network: Network, budget: int) -> Network:
    """The same tensor from `Dense` factors near 1, with no index on more than two."""
    return _shrunk(_with_copies(_shrunk(network, budget), budget), budget)


def _shrunk(network: Network, budget: int) -> Network:
    plan = Plan(network, is_dense=True)
    plan.shrink()
    check_memory(plan.memory, budget, "The quimb network")
    owners, steps = {name: name for name in plan.scopes}, defaultdict[int, list[Step]](list)
    for step in reversed(plan.steps):
        owners[step.second] = owners[step.first]
        steps[owners[step.first]].append(step)
    result = replace(network, factors=[], sizes=dict(network.sizes))
    for owner, scope in plan.scopes.items():
        names = {name: i for i, name in enumerate([owner, *(step.second for step in steps[owner])])}
        piece = replace(network, open=sorted(scope), factors=[network.factors[name] for name in names])
        own = [x._replace(first=names[x.first], second=names[x.second]) for x in reversed(steps[owner])]
        part = contract(piece, own)
        array, exponent = normalised(Dense(tuple(piece.open), part.array))
        result.factors.append(Dense(tuple(piece.open), array))
        result.exponent += part.exponent + exponent
    return result


def _with_copies(network: Network, budget: int) -> Network:
    """Each index on more than two tensors becomes a copy tensor. It changes the network."""
    holders: dict[int, list[Factor]] = defaultdict(list)
    for factor in network.factors:
        for index in factor.indices:
            holders[index].append(factor)
    sizes, is_open, entries = network.sizes, set(network.open), 0
    unused = max([0, *sizes]) + 1
    for index, some in holders.items():
        if len(some) + (index in is_open) <= 2:
            continue
        size, legs = sizes[index], [index] * (index in is_open)
        for factor in some:
            assert isinstance(factor, Dense)
            factor.indices = tuple(unused if i == index else i for i in factor.indices)
            legs.append(unused)
            sizes[unused], unused = size, unused + 1
        width = max(int(math.log(_MAX_COPY, max(size, 2))), 3)
        while legs:
            if len(legs) > width:
                own, legs = [*legs[: width - 1], unused], [unused, *legs[width - 1 :]]
                sizes[unused], unused = size, unused + 1
            else:
                own, legs = legs, []
            entries += size ** len(own)
            check_memory(2 * entries * ENTRY_BYTES, budget, "The quimb network")
            copy = np.zeros([size] * len(own), complex)
            copy[(np.arange(size),) * len(own)] = 1
            network.factors.append(Dense(tuple(own), copy))
    return network


def spanning_path(network: Network, bond: int) -> tuple[int, list[tuple[int, ...]]]:
    """The entries of the largest tensor, and a path that goes from the rim inwards along a spanning tree."""
    import scipy.sparse.csgraph
    from cotengra.pathfinders.path_basic import ssa_to_linear
    from cotengra.pathfinders.path_compressed_greedy import GreedySpan

    if len(network.factors) < 2:
        return 1, []
    spare = range(max([0, *network.sizes]) + 1, max([0, *network.sizes]) + 1 + len(network.factors))
    names = letters([*network.sizes, *spare])
    inputs = [[names[index] for index in factor.indices] for factor in network.factors]
    sizes = {names[index]: size for index, size in network.sizes.items()}
    # A tree must span the network, so parts that are apart get a bond of size 1.
    holders: dict[int, list[int]] = defaultdict(list)
    for name, factor in enumerate(network.factors):
        for index in factor.indices:
            holders[index].append(name)
    pairs = np.array([(some[0], some[-1]) for some in holders.values()], int).reshape(-1, 2).T
    graph = scipy.sparse.coo_array((np.ones(len(holders)), (pairs[0], pairs[1])), (len(inputs), len(inputs)))
    parts = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    for a, b in pairwise(np.unique(parts, return_index=True)[1].tolist()):
        sizes[joint := names[spare[a]]] = 1
        inputs[a].append(joint)
        inputs[b].append(joint)
    outer = [names[index] for index in network.open]
    paths = (GreedySpan(seed=0, **weights).get_ssa_path(inputs, outer, sizes) for weights in _SPANS)
    widest, path = min(((_widest(network, holders, x, bond), x) for x in paths), key=lambda pair: pair[0])
    return widest, list(ssa_to_linear(path))


def _widest(network: Network, holders: dict[int, list[int]], path: Sequence[Sequence[int]], bond: int) -> int:
    """Each new tensor's bonds are cut down once it is made. Open indices count as a bond to −1."""
    near: dict[int, dict[int, int]] = defaultdict(dict)
    for index, some in holders.items():
        a, b = (*some, -1)[:2]
        near[a][b] = near[b][a] = near[a].get(b, 1) * network.sizes[index]
    widest = 1
    for new, pair in enumerate(path, len(network.factors)):
        for old in pair:
            for other, size in near.pop(old, {}).items():
                if other not in pair:
                    near[new][other] = near[new].get(other, 1) * size
                    del near[other][old]
        widest = max(widest, math.prod(near[new].values()))
        for other, size in near[new].items():
            near[new][other] = near[other][new] = size if other < 0 else min(size, bond)
    return widest
