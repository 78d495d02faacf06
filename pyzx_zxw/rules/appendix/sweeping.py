"""Any piece of a diagram to its normal form, from the axioms: one form takes in vertex after vertex."""

import itertools
from collections.abc import Iterable

from ...algebra.numbers import simplest
from ...kernel.arithmetic import box
from ...kernel.axioms import Ept
from ...kernel.definitions import HW, MB, VB, W0, W1, YT, Mat
from ...rewriting.scripts import Sheet
from . import forms
from .branches import scale
from .forms import Form
from .linear import basis_value
from .spiders import dualiser_to_multiplier, is_plain, pad, unfold_multiplier, unfuse_pink


def inside(p: Sheet) -> list[int]:
    return [v for v in p.nodes if p.kind(v)]


def by_normal_forms(p: Sheet, q: Sheet) -> None:
    """The script that proves any true equation. Its length is exponential in the width of the two sides."""
    for sheet in p, q:
        for v in sheet.outside:
            for a, b in list(sheet.wires(v)):
                if b[0] in sheet.outside:
                    pad(sheet, a, b)
    to_form(q, inside(q))
    balance(p, to_form(p, inside(p)), q)


def balance(p: Sheet, form: Form, q: Sheet) -> None:
    """Move a number into the boxes of a form on p, so that p has the factor that q has."""
    if not p.factor.is_close(q.factor):
        ratio = q.factor.inverse()
        ratio.mult_with_scalar(p.factor)
        number = simplest(ratio.to_exact()) if ratio.is_exact else ratio.to_number()
        scale(p, form.seed, form.w, box(p.dim, number))


def to_form(p: Sheet, vertices: Iterable[int]) -> Form:
    others, ready = p.nodes.keys() - {*vertices}, []
    for v in [v for v in p.all("matrix") if v not in others]:
        unfold_matrix(p, v)
    for seed in [v for v in p.all("X") if v not in others]:
        if form := forms.adopt(p, seed):
            ready.append(form)
    held = {v for form in ready for v in (form.seed, form.w, *form.adders, *forms.boxes(p, form))} | others
    if not p.nodes.keys() - others:
        p.undo(Ept, box(p.dim, 1))
    while any([_unfold(p, v) for v in list(p.nodes) if v not in held]):  # noqa: C419
        pass
    return _Sweep(p, [v for v in p.nodes if v not in held], ready).run()


def unfold_matrix(p: Sheet, v: int, is_dense: bool = False) -> None:
    outputs, inputs, levels = p.nodes[v].shape
    entries = dict(zip(levels, p.label(v), strict=True)) or {(0,) * (outputs + inputs): 0}
    if is_dense:
        entries = {xs: entries.get(xs, 0) for xs in itertools.product(range(p.dim), repeat=outputs + inputs)}
    p.use(Mat, outputs, inputs, tuple(entries), tuple(entries.values()), u=v)


def _unfold(p: Sheet, v: int) -> bool:
    """One step towards Z boxes, H, W with outputs, basis states, and plain pink spiders without loops."""
    kind, label, _ = p.nodes[v]
    if kind == "μ":
        unfold_multiplier(p, v)
    elif kind == "D":
        dualiser_to_multiplier(p, v, p.ports(v)[0])
    elif kind == "T":
        p.use(YT, label, t=v)
    elif kind == "V":
        p.use(VB, V=v)
    elif kind == "M":
        p.use(MB, "multipliers", M=v)
    elif kind == "H" and label != 1:
        p.use(HW, label, h=v)
    elif kind == "W" and p.degree(v) == 1:
        p.use(W0, w=v)
    elif kind == "X" and v in p.near(v):
        pad(p, v, v)
    elif kind == "X" and label and p.arity(v)[1:] != (0, 1):
        unfuse_pink(p, v, k=label)
    else:
        return False
    return True


class _Sweep:
    def __init__(self, p: Sheet, pending: list[int], ready: list[Form]) -> None:
        self._p, self._pending, self._ready = p, dict.fromkeys(pending), ready

    def run(self) -> Form:
        p, main = self._p, self._next_form(set())
        while True:
            forms.trace(p, main)
            if not self._take_spider(main):
                if not self._pending and not self._ready:
                    return forms.tidy(p, main)
                main = forms.product(p, forms.tidy(p, main), self._next_form({*main.adders}))

    def _take_spider(self, main: Form) -> bool:
        """One that needs no new boxes. Pink ones come first, since they leave fewer wires."""
        p, adders = self._p, {*main.adders}
        near = {v: adder for adder in main.adders if (v := p.near(adder, "out")[0]) in self._pending}
        for v in near:
            if p.kind(v) == "X" and not p.label(v):
                free = [side for side in ("in", "out") for u in p.near(v, side) if u not in adders]
                if len(free) < 2:
                    if free == ["in"] or not p.near(v, "in"):
                        p.turn(v)
                    del self._pending[v]
                    forms.add_wires(p, main, v)
                    return True
        for v, adder in near.items():
            if is_plain(p, v):
                del self._pending[v]
                forms.copy_wire(p, main, adder, v)
                return True
        return False

    def _next_form(self, adders: set[int]) -> Form:
        """Of what is most closely tied to these adders, and smallest."""
        p, d = self._p, self._p.dim
        touched = {p.near(adder, "out")[0] for adder in adders}

        def rank(piece: Form | int) -> tuple[int, int, bool, int]:
            if isinstance(piece, Form):
                near, size = [p.near(x, "out")[0] for x in piece.adders], p.degree(piece.w) - 1
            else:
                near, kind = p.near(piece), p.kind(piece)
                size = {"H": d * d, "W": d * len(near), "Z": d}.get(kind, 1)
                if kind == "X" and (p.arity(piece)[1:] != (0, 1)):
                    return 0 if piece in touched else 2, 1, True, len(near)
            ties = sum(v in adders for v in near)
            is_near = ties > 0 or not touched.isdisjoint(near)
            # A plain spider costs nothing once a form reaches it.
            return 0 if is_near else 1, -ties, isinstance(piece, int) and is_plain(p, piece), size

        waiting: list[Form | int] = [*self._ready, *self._pending]
        piece = min(waiting, key=rank)
        if isinstance(piece, Form):
            self._ready.remove(piece)
            return piece
        return self._open(piece, adders)

    def _open(self, v: int, adders: set[int]) -> Form:
        p, kind = self._p, self._p.kind(v)
        if kind == "X" and not p.degree(v):
            v = unfuse_pink(p, v)
        elif kind == "X" and p.arity(v)[1:] != (0, 1):
            free = (leg for leg in p.legs[v] if leg[1][0] not in adders)
            side, far = next(free)
            v, kind = pad(p, (v, side), far), "Z"
        if kind == "Z":
            self._pending[v] = None
            return forms.of_green(p, v)
        self._pending.pop(v, None)
        if kind != "W":
            return forms.of_hadamard(p, v) if kind == "H" else forms.of_basis_state(p, v)
        form, spiders = forms.of_w(p, v)
        self._pending |= dict.fromkeys(spiders)
        return form


def pieces(p: Sheet) -> list[list[int]]:
    """The connected pieces that reach nothing outside."""
    found, seen = [], set[int]()
    for start in inside(p):
        piece = [] if start in seen else [start]
        seen.add(start)
        for v in piece:
            fresh = (
                [u for u in dict.fromkeys(p.near(v)) if u not in seen or u in p.outside] if p.kind(v) else []
            )
            seen.update(fresh)
            piece += fresh
        if piece and all(map(p.kind, piece)):
            found.append(piece)
    return found


def fold_pieces(p: Sheet) -> Form | None:
    """Each closed piece becomes a factor. If any is 0, one form without boxes is left, and returned."""
    zero = None
    for piece in pieces(p):
        form = to_form(p, piece)
        if found := forms.boxes(p, form):
            p.use(W1, w=form.w)
            p.use(basis_value, 1, p.label(found[0]), x=form.seed, z=found[0])
        else:
            zero = form if zero is None else forms.product(p, zero, form)
    return zero
