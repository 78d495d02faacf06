"""The rewrite rules. Each keeps the tensor with its scalar, in every dimension, and has a `reverse`."""

from ..algebra.modular import as_integer
from ..errors import DiagramError
from ..rewriting.rule import Rule
from ..rewriting.scripts import LAWS
from . import appendix
from .clifford import change_of_variable, gadget_fusion, gauss_sum, lcomp, pivot, pivot_boundary, pivot_gadget
from .closed import closed_piece
from .definitions import HW, HZ, MB, VB, YT, Du, HDagger, Mu
from .derived import (
    B3,
    HX,
    dualiser_inverse,
    hadamard_inverse,
    multiplier_product,
    multiplier_through_green,
    multiplier_through_hadamard,
    multiplier_through_pink,
    trialgebra,
    triangle_inverse,
)
from .descriptions import describe
from .fusion import S4, WN, w_fusion
from .lemmas import nf_hadamard, nf_sort, nf_tensor, nf_trace, nf_vertex, nf_w_node, nf_z_box, redraw
from .matrices import Mat, matrix_gates, matrix_product
from .mixed_axioms import mixed_BZW, mixed_DD, mixed_DZX, mixed_E, mixed_K0, mixed_TA
from .mixed_fusion import mixed_loop, mixed_S1
from .parallel import Hopf, hadamard_sum, multiplier_sum
from .removal import hadamard_loop, identity_removal, legless_removal, loop_removal
from .series import box_merge
from .splitters import mixed_cancel, mixed_discard, mixed_push, mixed_share
from .states import basis_copy, basis_push, empty_w, fourier_push, w_unit
from .zw_axioms import AD, BZW, WW, Aso, Pcy, Sym
from .zx_axioms import B2, D1, H1, K0, K1, K2, P1, S1, S2, Ept, Zer
from .zxw_axioms import HD, KZ, TA, VA, VW, ZV, Bs0, Bsj


def _by_name(*groups: tuple[Rule, ...]) -> dict[str, Rule]:
    return {rule.name: rule for group in groups for rule in group}


AXIOMS = _by_name(
    (S1, S2, D1, Ept, B2, K0, K1, K2, Zer, P1, H1, Pcy, Sym, BZW, AD, Aso, WW, Bs0, Bsj, TA, HD, ZV),
    (VA, VW, KZ),
)
DEFINITIONS = _by_name(
    (HDagger, HZ, Du, WN, YT, Mu, VB, MB, HW, Mat),
)
DERIVED = _by_name(
    (S4, HX, B3, Hopf, hadamard_inverse, dualiser_inverse, triangle_inverse, multiplier_product),
    (multiplier_sum, multiplier_through_green, multiplier_through_pink, multiplier_through_hadamard),
    (basis_copy, w_unit, trialgebra),
)
# These three have a second name, in the style of the other shortcuts.
green_fusion, pink_fusion, hopf = S1, S4, Hopf
SHORTCUTS = {"green_fusion": S1, "pink_fusion": S4, "hopf": Hopf} | _by_name(
    (w_fusion, identity_removal, loop_removal, hadamard_loop),
    (legless_removal, box_merge, hadamard_sum, basis_push, fourier_push, empty_w, closed_piece),
    (matrix_gates, matrix_product),
)
CLIFFORD = _by_name(
    (lcomp, pivot, pivot_boundary, pivot_gadget, gadget_fusion, change_of_variable, gauss_sum),
)
LEMMAS = _by_name(
    (nf_z_box, nf_w_node, nf_hadamard, nf_vertex, nf_tensor, nf_trace, nf_sort, redraw),
)
# Under the names that they have in the literature, of which the first four are also those of axioms.
MIXED = {
    rule.name.removeprefix("mixed_"): rule
    for rule in (mixed_S1, mixed_K0, mixed_BZW, mixed_TA, mixed_DZX, mixed_DD, mixed_E)
}
MIXED_SHORTCUTS = _by_name((mixed_loop, mixed_cancel, mixed_push, mixed_share, mixed_discard))

BUILT_IN = {
    name + suffix: way
    for table in (
        AXIOMS,
        DEFINITIONS,
        DERIVED,
        SHORTCUTS,
        CLIFFORD,
        LEMMAS,
        _by_name((*MIXED.values(),)),
        MIXED_SHORTCUTS,
    )
    for name, rule in table.items()
    for suffix, way in (("", rule), (".reverse", rule.reverse))
}

# The lemmas that proofs from the axioms are made of. Their names stay free for users' own rules.
APPENDIX = {name: rule for name, rule in appendix.RULES.items() if name != "scalar"}
scalar = appendix.RULES["scalar"]
KNOWN = BUILT_IN | appendix.BY_NAME

for _rule in {scalar, *(rule for name, rule in BUILT_IN.items() if not name.endswith(".reverse"))}:
    describe(_rule)

_NUMBERED = {1: nf_sort, 2: nf_z_box, 3: nf_w_node, 4: nf_hadamard, 5: nf_trace, 6: nf_tensor}
_NUMBERED |= {13: S4, 14: HX, 15: B3, 29: Hopf, 41: trialgebra}


def lemma(number: int, part: int = 1) -> Rule:
    """Look up a lemma of the paper by its number, to apply it like any other rule.

    Args:
        number: From 1 to 48.
        part: Which of its equations, for a lemma that has two.

    >>> lemma(16)
    <rule dualiser_pair>
    >>> lemma(31, part=2)
    <rule multiplier_merge>
    """
    number, part = (
        as_integer(number, "A lemma's number", DiagramError),
        as_integer(part, "part", DiagramError),
    )
    parts = [rule for name, rule in APPENDIX.items() if LAWS[name].number == number]
    parts[:1] = [_NUMBERED[number]] if number in _NUMBERED else parts[:1]
    if not parts:
        raise DiagramError(f"The paper's lemmas are numbered 1 to 48, so there is no lemma {number}.")
    if not 0 < part <= len(parts):
        raise DiagramError(
            f"Lemma {number} has {len(parts)} part{'s' * (len(parts) > 1)}, so no part {part}."
        )
    return parts[part - 1]


__all__ = [
    "AD",
    "APPENDIX",
    "AXIOMS",
    "B2",
    "B3",
    "BZW",
    "CLIFFORD",
    "D1",
    "DEFINITIONS",
    "DERIVED",
    "H1",
    "HD",
    "HW",
    "HX",
    "HZ",
    "K0",
    "K1",
    "K2",
    "KZ",
    "LEMMAS",
    "MB",
    "MIXED",
    "MIXED_SHORTCUTS",
    "P1",
    "S1",
    "S2",
    "S4",
    "SHORTCUTS",
    "TA",
    "VA",
    "VB",
    "VW",
    "WN",
    "WW",
    "YT",
    "ZV",
    "Aso",
    "Bs0",
    "Bsj",
    "Du",
    "Ept",
    "HDagger",
    "Hopf",
    "Mat",
    "Mu",
    "Pcy",
    "Sym",
    "Zer",
    "basis_copy",
    "basis_push",
    "box_merge",
    "change_of_variable",
    "closed_piece",
    "dualiser_inverse",
    "empty_w",
    "fourier_push",
    "gadget_fusion",
    "gauss_sum",
    "green_fusion",
    "hadamard_inverse",
    "hadamard_loop",
    "hadamard_sum",
    "hopf",
    "identity_removal",
    "lcomp",
    "legless_removal",
    "lemma",
    "loop_removal",
    "matrix_gates",
    "matrix_product",
    "mixed_BZW",
    "mixed_DD",
    "mixed_DZX",
    "mixed_E",
    "mixed_K0",
    "mixed_S1",
    "mixed_TA",
    "mixed_cancel",
    "mixed_discard",
    "mixed_loop",
    "mixed_push",
    "mixed_share",
    "multiplier_product",
    "multiplier_sum",
    "multiplier_through_green",
    "multiplier_through_hadamard",
    "multiplier_through_pink",
    "nf_hadamard",
    "nf_sort",
    "nf_tensor",
    "nf_trace",
    "nf_vertex",
    "nf_w_node",
    "nf_z_box",
    "pink_fusion",
    "pivot",
    "pivot_boundary",
    "pivot_gadget",
    "redraw",
    "scalar",
    "trialgebra",
    "triangle_inverse",
    "w_fusion",
    "w_unit",
]
