"""Making basic gates: of any other gate, of a matrix or a state, and of a circuit that has too many."""
