"""A long derivation as HTML that shows one step at a time.

It is radio buttons and CSS. With no script it works offline and in a stored notebook, and with no ids, in a
form of its own, any number can share a page. A step's label doubles as its neighbours' Back or Next button.
A step that is no axiom opens to show its proof.
"""

from collections.abc import Sequence
from contextlib import suppress

from ..errors import DerivationError, DiagramError, TooLargeError
from ..expansion.expanding import expand
from .diagrams import Style
from .equations import Link, chain_card, links_of
from .scene import AMBER, BLUE, EDGE, FAINT, Scene, row
from .svg import FONTS, NO_MATH, markup, to_svg

_STYLE = f"""
p.zxw-note{{display:none}}
.zxw-proof{{display:block!important}}
form.zxw-steps{{position:relative;display:flex;flex-wrap:wrap;gap:3px;padding:10px 10px 10px 150px;
background:#fff;color:#000;border:1px solid {EDGE};border-radius:6px;font:12px/22px {FONTS}}}
.zxw-steps>label{{cursor:pointer;min-width:24px;margin:0;text-align:center;border-radius:4px;background:#eef0f4;
font-size:10px;user-select:none}}
.zxw-steps>label>input{{position:absolute;opacity:0;pointer-events:none}}
.zxw-steps>label:has(:checked){{background:#2456c8;color:#fff}}
.zxw-steps>label:has(:focus-visible){{outline:2px solid {BLUE}}}
.zxw-steps>label>span,.zxw-steps>span{{position:absolute;top:10px;width:62px;border-radius:4px;font-size:12px;
text-align:center;background:#eef0f4;color:#aab}}
.zxw-steps>label>span{{display:none;background:{BLUE};color:#000}}
.zxw-steps .zxw-back{{left:10px}}
.zxw-steps .zxw-next{{left:76px}}
.zxw-steps>label:has(+div+label :checked)>.zxw-back,
.zxw-steps>label:has(:checked)+div+label>.zxw-next,
.zxw-steps>label:has(:checked)+div{{display:block}}
.zxw-steps>div{{display:none;order:1;flex:0 0 calc(100% + 140px);min-width:0;margin:6px 0 0 -140px}}
.zxw-steps>div>div{{display:flex;flex-wrap:wrap;align-items:center;gap:16px;margin:8px 0;overflow:auto}}
.zxw-steps summary{{display:list-item;cursor:pointer}}
.zxw-steps details{{overflow:auto}}
.zxw-steps svg{{flex:none;max-width:none}}
.zxw-steps small{{color:{FAINT};font-size:10px}}
.zxw-steps mark{{color:#000;padding:1px 4px;border-radius:4px}}
""".replace("\n", "")
_BUTTONS = '<span class="zxw-back">‹ Back</span><span class="zxw-next">Next ›</span>'
_KEY = f'<mark style="background:{AMBER}">taken out</mark> <mark style="background:{BLUE}">put in</mark>'
# The page has no script, so proofs are drawn in advance: a few, and only short ones.
_MAX_PROOFS, _MAX_PROOF_STEPS, _MAX_EFFORT, _MAX_PROOF_DIM = 8, 10, 300, 6


def stepper(links: Sequence[Link], caption: str, dim: int, total: int, labels: bool, zoom: float) -> str:
    """`dim` is the largest dimension."""
    frames: list[str] = []
    opened = [link.numbers for link in links if link.alone and dim <= _MAX_PROOF_DIM][:_MAX_PROOFS]
    for link in links:
        first, last = link.numbers[0], link.numbers[-1]
        heading = f"Step {first:,}" if first == last else f"Steps {first:,} to {last:,}"
        hint = f"; zxw.draw(proof, steps=range({first}, {last + 1})) shows these" * (first < last)
        after = row([link.sign(), link.after.term(labels, [link.given])], 16)
        parts = link.before.term(labels, [link.taken]), after
        frames.append(
            f'<label><input type="radio" name="step"{" checked" * (not frames)}>{first}{_BUTTONS}</label>'
            f"<div><b>{heading}</b>: {markup(link.detail)}"
            f"<div>{''.join(_padded(part, zoom) for part in parts)}</div>"
            f"{_details(link, link.numbers in opened, labels, zoom) if link.is_derived else ''}"
            f"<small>{_KEY} {caption}; {total:,} steps in all{hint}</small></div>"
        )
    # An untrusted notebook drops the style sheet and the pictures. The note then shows instead of the debris.
    return (
        f'<style>{_STYLE}</style><p class="zxw-note">A derivation of {total:,} steps. Run or trust the '
        f'notebook to step through it.</p><div class="zxw-proof {NO_MATH}" style="display:none">'
        f'<form class="zxw-steps">{_BUTTONS}{"".join(frames)}</form></div>'
    )


def _details(link: Link, is_drawn: bool, labels: bool, zoom: float) -> str:
    picture = ""
    if is_drawn and link.alone:
        with suppress(TooLargeError, DerivationError, DiagramError):
            proof = expand(link.alone(), 1, _MAX_PROOF_STEPS, False, _MAX_EFFORT)
            style = Style(has_edges=False, has_dims=link.before.has_dims)
            links = links_of(proof, range(len(proof.steps)), style)
            picture = _padded(chain_card(proof.start, links, labels, style), zoom)
    hint = f"proof.open_step({link.numbers[0]}) is its proof, as a derivation whose steps open in turn."
    return f"<details><summary>Open this step</summary>{picture}<p>{hint}</p></details>"


def _padded(scene: Scene, zoom: float) -> str:
    whole = Scene(width=scene.width // 1 + 7, height=scene.height // 1 + 7, zoom=zoom)
    whole.place(scene, 3 + 3j)
    return to_svg(whole)
