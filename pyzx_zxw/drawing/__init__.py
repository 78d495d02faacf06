"""Pictures: a layout, a scene of shapes for each kind of object, and that scene as SVG, PNG or PDF."""
