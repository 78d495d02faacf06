"""Figures in the subset of TikZ that TikZiT edits. `docs/tikz.md` describes them."""
