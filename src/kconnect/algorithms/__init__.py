"""The methods, from the paper's algorithm to branch-and-cut."""
