"""The errors of bad input, and the ways in which a solver declines to give a number."""

from __future__ import annotations


class InputError(Exception):
    """Bad usage or input. The message names the place and the cause; the exit status is 2."""


class NoAnswer(Exception):
    """Why a problem, or one probe of it, has no number. Raise it, or give it as the answer."""


class SolverError(NoAnswer):
    """The solver broke down: it crashed, hung or did not converge."""


class Unsupported(NoAnswer):
    """The solver lacks a feature that the problem needs. The message names the feature."""


class Refusal(NoAnswer):
    """The problem has no answer, and the solver has seen that."""


class Mechanism(Refusal):
    """The structure can move without strain."""

    @classmethod
    def at(cls, node: str, freedom: str, message: str = "") -> Mechanism:
        """A mechanism in which this global freedom of this node moves, and the solver's words."""
        told = f"; the solver says: {message}" if message else ""
        return cls(f"mechanism: node {node} can move freely in {freedom}{told}")

    @classmethod
    def inside(cls, member: str, freedom: str) -> Mechanism:
        """A mechanism in which no node moves, only a member between its releases."""
        return cls(f"mechanism: member {member} can move freely in local {freedom}")


class Undetermined(Refusal):
    """Equilibrium and compatibility leave a value open."""

    @classmethod
    def axial_force(cls, member: str) -> Undetermined:
        """Rigid members and supports that can stress each other without any load."""
        return cls(
            f"the axial force in rigid member {member} is undetermined: "
            "give its section a finite A, or free a support along it"
        )

    @classmethod
    def constraint_force(cls, name: str) -> Undetermined:
        """A rigid link or a tie that repeats what other constraints already impose."""
        return cls(f"the force in rigid link or tie {name} is undetermined: it is redundant")

    @classmethod
    def rotation(cls, place: str, freedom: str) -> Undetermined:
        """The answer to a probe of a rotation that nothing stiffens."""
        return cls(f"{freedom} of {place} is undetermined: nothing stiffens that rotation")


class BeyondLimit(Refusal):
    """A nonlinear state that lies past a limit point, a bifurcation or plastic collapse."""


class BeyondBuckling(Refusal):
    """A second-order or prestressing load that the structure cannot carry; `message` says so."""

    def __init__(self, message: str = "the load is at or past the first buckling load") -> None:
        super().__init__(message)
