"""What each direction of each built-in rule does, in words, for `help`."""

from ..rewriting.rule import Rule, document, is_reverse

_SHEAR = "Undo a change of variable. The match is a stabiliser spider, and then the vertices that shift it."
_FUSE_W = "Fuse a W node with one that is on an output of it."
_BACK = "Replace a normal form, which the match names by its X_1, by the {} that has its entries."

# The purpose of the rule, and that of its reverse.
_PURPOSES = {
    "S1": ("Fuse two green vertices that are wired together.", "Split a green vertex in two."),
    "S2": ("Remove a plain spider with two legs.", "Put a plain spider on a wire."),
    "D1": (
        "Move a dualiser through a green vertex, onto its other legs.",
        "Gather the dualisers on all but one leg of a green vertex onto that leg.",
    ),
    "Ept": ("Remove |0⟩ plugged into a green effect.", "Add |0⟩ plugged into a green effect."),
    "B2": (
        "Collapse green and pink spiders that are all wired to each other into one of each.",
        "Push a pink and a green spider through each other.",
    ),
    "K0": ("Copy a basis state through a plain green spider.", "Make equal basis states copies of one."),
    "K1": (
        "Copy a shift through a plain green spider.",
        "Gather equal shifts on all but one leg of a plain green spider onto that leg.",
    ),
    "K2": (
        "Move a shift through a green vertex, which shifts its label.",
        "Gather equal shifts on all but one leg of a green vertex, which shifts its label back.",
    ),
    "Zer": ("Replace a green box of zeros by |0⟩ on each leg.", "Turn |0⟩ states into a green box of zeros."),
    "P1": (
        "Replace two Hadamards, or the multiplier by −1, by a dualiser.",
        "Replace a dualiser by two Hadamards, or by a multiplier.",
    ),
    "H1": ("Invert the Hadamards round a green K_k, and negate k.",) * 2,
    "Pcy": (
        "Copy a green box through a W node.",
        "Gather equal green boxes on a W's outputs onto its input.",
    ),
    "Sym": ("Swap the outputs of a W node, which changes nothing.",) * 2,
    "BZW": (
        "Collapse W nodes and green spiders that are all wired to each other into one of each.",
        "Push a green spider and a W node through each other.",
    ),
    "AD": ("Add up the green effects on the outputs of a W node.", "Split a green effect into a sum of two."),
    "Aso": ("Regroup the outputs of two W nodes in a row.",) * 2,
    "WW": (
        "Push two W nodes through each other, where another W node guards them.",
        "Collapse a guarded grid of W nodes into two.",
    ),
    "Bs0": ("Copy |0⟩ through a W node.", "Make |0⟩ states the outputs of one W node."),
    "Bsj": ("Turn a basis state through a triangle into a green state.", "Write |0⟩ + |j⟩ with a W node."),
    "TA": ("Turn a pink spider that a W node guards into a W node.", "Turn a guarded W node pink."),
    "HD": ("Fold the decomposition of a Hadamard into one box.", "Decompose a Hadamard."),
    "ZV": ("Absorb a V box into a green state.", "Pull a V box out of a green state with equal entries."),
    "VA": (
        "Fold a fan of boxes and multipliers into a V box and a green box.",
        "Unfold a V box and a green box into a fan of boxes and multipliers.",
    ),
    "VW": ("Copy a V box through a W node.", "Gather the V boxes on a W's outputs onto its input."),
    "KZ": (
        "Replace the guarded legs of a W node by |0⟩ states.",
        "Make |0⟩ states guarded legs of a W node.",
    ),
    "H†": ("Unfold H† into three Hadamards.", "Fold three Hadamards into H†."),
    "HZ": (
        "Turn a pink spider green, with Hadamards on its legs.",
        "Fold a green K_k and the Hadamards on all its legs into a pink spider.",
    ),
    "Du": ("Unfold a dualiser into a pink cap and a green cup.", "Fold such a cap and cup into a dualiser."),
    "WN": ("Unfold a W node towards W nodes with two outputs.", _FUSE_W),
    "YT": ("Unfold a triangle into a W node and a green effect.", "Fold such a pair into a triangle."),
    "Mu": (
        "Unfold a multiplier into parallel wires from a green spider to a pink one.",
        "Fold a green and a pink spider with parallel wires into a multiplier.",
    ),
    "VB": ("Unfold a V box into its definition.", "Fold the definition of a V box into one."),
    "MB": ("Unfold an M box into its definition.", "Fold the definition of an M box into one."),
    "HW": ("Unfold a weighted Hadamard into a multiplier and H.", "Absorb a multiplier into a Hadamard."),
    "Mat": ("Unfold a matrix vertex into a normal form.", _BACK.format("matrix vertex")),
    "S4": ("Fuse two pink spiders that are wired together.", "Split a pink spider in two."),
    "HX": (
        "Turn a green K_k pink, with Hadamards on its legs.",
        "Fold a pink spider and the Hadamards on all its legs into a green spider.",
    ),
    "B3": ("Copy a green K_r state through a pink spider.", "Make equal green K_r states copies of one."),
    "Hopf": (
        "Remove the wires between a green and a pink spider that cancel.",
        "Add wires that cancel between a green and a pink spider.",
    ),
    "hadamard_inverse": ("Cancel a Hadamard with its inverse.", "Put a Hadamard and its inverse on a wire."),
    "dualiser_inverse": ("Cancel two dualisers.", "Put two dualisers on a wire."),
    "triangle_inverse": ("Cancel a triangle with its inverse.", "Put a triangle and its inverse on a wire."),
    "multiplier_product": ("Merge two multipliers in a row.", "Split a multiplier into two in a row."),
    "multiplier_sum": ("Add up parallel multipliers.", "Split a multiplier into two parallel ones."),
    "multiplier_through_green": (
        "Copy a multiplier through a plain green spider.",
        "Gather equal multipliers on the outputs of a plain green spider onto its input.",
    ),
    "multiplier_through_pink": (
        "Copy a multiplier from the output of a pink spider onto its inputs.",
        "Gather equal multipliers on the inputs of a pink spider onto its output.",
    ),
    "multiplier_through_hadamard": (
        "Move a multiplier past the Hadamard on its output.",
        "Move a transposed multiplier back past a Hadamard.",
    ),
    "basis_copy": (
        "Copy a basis state through any green vertex.",
        "Make equal basis states copies of one, through a green vertex.",
    ),
    "w_unit": ("Remove an output of a W node that ends in ⟨0|.", "Put a W node with ⟨0| on a wire."),
    "trialgebra": (
        "Turn a pink spider into a W node, where a common W node guards it.",
        "Turn a W node pink, where a common W node guards it.",
    ),
    "w_fusion": (_FUSE_W, "Split a W node in two."),
    "identity_removal": ("Remove a vertex that is the identity.", "Put such an identity on a wire."),
    "loop_removal": ("Remove the loops on a spider.", "Add a loop to a spider."),
    "hadamard_loop": (
        "Absorb a Hadamard with both legs on one green vertex. The match is the Hadamard.",
        "Pull a loop with a Hadamard out of a green vertex.",
    ),
    "legless_removal": ("Move a spider without legs into the scalar.", "Add a green spider without legs."),
    "box_merge": (
        "Merge two Hadamards, dualisers or multipliers in a row.",
        "Split a multiplier off a Hadamard, dualiser or multiplier.",
    ),
    "hadamard_sum": (
        "Add up the Hadamards between two green vertices. The match is the two green vertices.",
        "Split a Hadamard between green vertices into two parallel ones.",
    ),
    "basis_push": (
        "Push a basis state through a W node or a box.",
        "Pull a multiplier out of a basis state.",
    ),
    "fourier_push": (
        "Push a green K_r state through a pink spider or a box.",
        "Write a basis state as a green K_r state and a Hadamard.",
    ),
    "empty_w": ("Replace a W node without outputs by ⟨0|.", "Replace ⟨0| by a W node without outputs."),
    "closed_piece": ("Move a piece without boundaries into the scalar.", "Draw a number as a closed piece."),
    "matrix_gates": ("Replace a matrix vertex by basic gates.", "Turn a gate's vertex into a matrix vertex."),
    "matrix_product": ("Multiply two matrix vertices in a row.", "Split a matrix vertex into two in a row."),
    "lcomp": (
        "Remove an interior stabiliser spider by local complementation.",
        "Add a stabiliser spider by local complementation. The match is its neighbours.",
    ),
    "pivot": (
        "Remove two neighbouring interior stabiliser spiders by a pivot.",
        "Add two stabiliser spiders by a pivot. The match is their neighbours.",
    ),
    "pivot_boundary": ("Pivot an interior stabiliser spider with a spider at the boundary.", _SHEAR),
    "pivot_gadget": ("Pivot so that a spider that is not a stabiliser becomes a phase gadget.", _SHEAR),
    "gadget_fusion": (
        "Fuse two phase gadgets that have the same targets.",
        "Split a phase gadget in two. The match is its leaf and its hub.",
    ),
    "change_of_variable": ("Shift the level that an interior stabiliser spider sums over.", _SHEAR),
    "gauss_sum": ("Move a closed stabiliser piece into the scalar.", "Add a stabiliser spider without legs."),
    "nf_z_box": ("Replace a green vertex by its normal form.", _BACK.format("green vertex")),
    "nf_w_node": ("Replace a W node by its normal form.", _BACK.format("W node")),
    "nf_hadamard": ("Replace a Hadamard by its normal form.", _BACK.format("Hadamard")),
    "nf_vertex": ("Replace any vertex by its normal form.", _BACK.format("vertex")),
    "nf_tensor": ("Merge two normal forms into one.", "Split the normal form of a product into two."),
    "nf_trace": ("Absorb the wires that join a normal form to itself.", "Give a normal form such a wire."),
    "nf_sort": (
        "Bring a normal form into its unique order.",
        "Leave out the boxes of a normal form that are 0.",
    ),
    "mixed_S1": (
        "Fuse two green vertices whose legs may differ in dimension.",
        "Split such a vertex in two.",
    ),
    "mixed_K0": (
        "Copy a basis state through a green vertex whose legs may differ in dimension.",
        "Make basis states of one level, in any dimensions, copies of one.",
    ),
    "mixed_BZW": (
        "Collapse two W nodes that meet in equal green boxes, across dimensions, into a box and a W node.",
        "Push a green box with three legs through a W node, across dimensions.",
    ),
    "mixed_TA": (
        "Turn a pink spider into a W node, where a W node of any dimension guards its legs.",
        "Turn such a guarded W node into a pink spider.",
    ),
    "mixed_DZX": (
        "Bring a pink spider that sees only multiples of n into a dimension n times smaller.",
        "Write a pink spider in a dimension n times larger.",
    ),
    "mixed_DD": ("Write a splitter with a pink spider and green boxes.", "Replace those by a splitter."),
    "mixed_E": (
        "Replace a state that a multiplier keeps from level 1, cut to a qubit, by |0⟩.",
        "Write a qubit's |0⟩ as such a state.",
    ),
    "mixed_loop": ("Remove the loops of any dimension from a green vertex.", "Add a loop to a green vertex."),
    "mixed_cancel": ("Cancel a splitter against its merger.", "Split a wire and merge it again."),
    "mixed_share": (
        "Let two equal splitters on one green vertex share their digits.",
        "Push the green spiders on a splitter's digits through it.",
    ),
    "mixed_discard": (
        "Remove a splitter whose digits are both summed away.",
        "Sum a wire away digit by digit.",
    ),
    "mixed_push": (
        "Move basis states through a splitter or a merger.",
        "Write two basis states as one that is split, or one as two that are merged.",
    ),
    "redraw": ("Change the ids and positions of vertices, as a step of a proof.",) * 2,
    "scalar": ("Move a number that is drawn as a diagram into the scalar.", "Draw a factor of the scalar."),
}

_MOVED = "The legs that the new vertex takes, given as edges or as neighbours. By default it takes {}."
_INPUTS = "The wires of the form that become inputs, given as edges or as neighbours."
_DIGIT = "The dimension of the first digit, which must divide the whole. By default it is a small factor."
_KEPT = "By default it is the label that is there."
# Where a keyword does not have its usual meaning or default.
_KEYWORDS = {
    "S1.reverse": {"legs": _MOVED.format("none"), "wires": "How many wires join the two. The default is 1."},
    "S2.reverse": {"form": 'The colour of the new spider: "green", the default, or "pink".'},
    "P1.reverse": {"form": 'What the dualiser becomes: "hadamards", the default, or "multiplier".'},
    "AD.reverse": {"label": f"The first of the two terms. {_KEPT}"},
    "ZV.reverse": {"label": f"The label of the new green state. {_KEPT}"},
    "KZ.reverse": {"weights": "The weights e_i, none of which may be 0. By default all are 1."},
    "WN": {"legs": _MOVED.format("two outputs")},
    "Mu": {"wires": "How many wires join the two spiders. By default it is m mod d."},
    "MB": {"form": 'Which definition to use: "multipliers", the default, or "V".'},
    "S4.reverse": {
        "legs": _MOVED.format("none"),
        "k": "The label of the new spider, which is 0 by default.",
        "side": 'The side of the old spider that the new one is on, "in" or "out". By default it is where '
        "the moved legs were.",
    },
    "Hopf.reverse": {
        "side": 'The side of the pink spider that gets wires: "in" (the default), "out" or "both".'
    },
    "multiplier_product.reverse": {"factors": "The two factors. By default they are m and 1."},
    "multiplier_sum.reverse": {"m": "The factor of the new multiplier, which is 1 by default."},
    "w_fusion.reverse": {"legs": _MOVED.format("two outputs")},
    "identity_removal.reverse": {"generator": "The identity to put on the wire. By default it is `ZBox()`."},
    "closed_piece.reverse": {"label": "The label of the new green effect."},
    "mixed_S1.reverse": {
        "legs": _MOVED.format("none"),
        "dim": "The dimension of the wire between the two. By default it is that of the least leg.",
    },
    "mixed_K0.reverse": {"dim": "The dimension of the new state. By default it is the least of the match."},
    "mixed_DZX.reverse": {"n": "How many times larger the dimension becomes. The default is 2."},
    "mixed_E.reverse": {"dim": "The dimension n, which is 3 by default.", "m": "The factor e, by default 1."},
    "mixed_loop.reverse": {"dim": "The dimension of the loop. By default it is that of the least leg."},
    "mixed_cancel.reverse": {"m": _DIGIT},
    "mixed_discard.reverse": {"m": _DIGIT},
    "mixed_push.reverse": {"m": _DIGIT},
    "lcomp.reverse": {"label": "The label of the new spider. By default it is that of the gate S."},
    "nf_tensor.reverse": {"legs": "The wires of the first factor, given as edges or as neighbours."},
    "nf_sort": {"legs": "The order to sort the wires into, given as edges or as neighbours."},
}
_KEYWORDS |= {name: {"label": "The label box(x), or the number x."} for name in ("scalar", "scalar.reverse")}
_KEYWORDS |= {
    name: {"legs": "The outputs that move up, given as edges or as neighbours. By default one does."}
    for name in ("Aso", "Aso.reverse")
}
_KEYWORDS |= {
    name: {"m": "The factor of the new multiplier, which must be a unit mod d. By default it is −1."}
    for name in ("box_merge.reverse", "basis_push.reverse")
}
_KEYWORDS |= {f"{name}.reverse": {"legs": _INPUTS} for name in ("Mat", "nf_z_box", "nf_w_node", "nf_vertex")}
_KEYWORDS |= {
    name: {
        "weights": "The coefficient c_i of each vertex after the first. By default all are 1.",
        "k": "The constant part of the shift, which is 0 by default.",
    }
    for name in (
        "change_of_variable",
        "change_of_variable.reverse",
        "pivot_boundary.reverse",
        "pivot_gadget.reverse",
    )
}
# These match their example only when they are given keywords.
_NEED_KEYWORDS = {"nf_w_node.reverse", "nf_vertex.reverse"}


def describe(rule: Rule) -> None:
    """Write the docstrings of both directions of a rule that `zxw.rules` has under its name."""
    for way, purpose in zip((rule, rule.reverse), _PURPOSES.get(rule.name, ("", "")), strict=True):
        texts = _KEYWORDS.get(way.name, {})
        path = f"zxw.rules.{rule.name.replace('†', 'Dagger')}" + ".reverse" * is_reverse(way)
        use = "zxw.equal(before, after)"
        if way.name not in _NEED_KEYWORDS:
            use = f"rule.apply(before, *rule.matches(before)[0]) and {use}"
        lines = "import pyzx_zxw as zxw", f"rule = {path}", "before, after = rule.example(3)", use
        document(way, purpose, texts, "".join(f">>> {line}\n" for line in lines) + "True")
