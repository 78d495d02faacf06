"""Where vertices and wires go on the page, for pictures, TikZ figures and `pyzx.draw` alike."""
