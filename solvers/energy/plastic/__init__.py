"""Plasticity by the force method: the static theorem, and least energy of the force rates."""
