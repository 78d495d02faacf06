"""The one judge of whether two diagrams are equal, and its methods."""
