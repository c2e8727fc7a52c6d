"""Exact arithmetic in the parameters of a case, and the signs of its results. No mechanics."""
