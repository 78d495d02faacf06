"""Between PyZX qubit graphs and diagrams with d = 2, with the same matrix."""
