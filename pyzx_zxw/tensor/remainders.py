"""A splitter whose high digit is summed away takes a remainder, which needs no index for that digit."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..diagram.mixed import levels_for
from ..diagram.stored import Stored
from .model import Character, Linear, Model, Table


def drop_high_digits(model: Model) -> None:
    """Remainders that replace their variable between them, as m and n do for mn, become one table."""
    constraints: list[Linear | Table | Character] = [*model.linears, *model.tables, *model.characters]
    uses = Counter([*model.open, *(v for x in constraints for v in x.variables)])
    remainders: dict[int, list[Table]] = defaultdict(list)
    for table in model.tables:
        if table.is_reshape and uses[high := table.variables[1]] == 1 and not model.labels.get(high):
            remainders[table.variables[0]].append(table)
            del model.starts[high]
    gone = {table for some in remainders.values() for table in some}
    model.tables = [table for table in model.tables if table not in gone]
    for whole, some in remainders.items():
        size = math.prod(model.dims[table.variables[2]] for table in some[:64])
        is_replaced = uses[whole] <= len(some) + 1 and size <= model.dims[whole]
        model.tables += [
            _table(model, whole, group) for group in ([some] if is_replaced else [[x] for x in some])
        ]


def _table(model: Model, whole: int, splitters: Sequence[Table]) -> Table:
    variables = whole, *(table.variables[2] for table in splitters)
    shape = tuple(model.dims[v] for v in variables)
    levels = levels_for(shape[0], f"A splitter of {shape[0]:,} levels")
    ones = np.ones(len(levels), object if model.is_exact else complex)
    stored = Stored.of_list(shape, np.array([levels % n for n in shape]), ones)
    return Table(splitters[0].place, variables, stored, is_gate=True, is_reshape=True)
