"""The fem solver with faults planted in it, for `--solver planted.py:Planted --option faults=`."""

import math
import os
from dataclasses import replace

from refcases import FEATURES, Solver, load_solver
from refcases.adapting import imitate_rigid_axial
from refcases.errors import Mechanism, Unsupported
from refcases.hunting.shrink.editing import with_loads, with_members, with_model, with_sections
from refcases.hunting.shrink.nonlinear import in_statics, without_contacts
from refcases.model import geometry
from refcases.model.analyses import Plastic
from refcases.model.loads import DistributedLoad, NodeLoad
from refcases.transform.outcomes import outcome

#: Few enough that a short hunt meets each of them often.
FEW = "static beam hinge spring node_load distributed_load displacement reaction section_force"


def stiffer(problem, factor=1.1):
    return with_sections(problem, lambda s: replace(s, E=s.E * factor))


def with_node_loads(problem, change):
    return with_loads(problem, (change(x) if isinstance(x, NodeLoad) else x for x in problem.loads))


class Planted(Solver):
    """Each fault is a method that spoils the problem, or with `_answer` one answer to it."""

    name = "planted"
    version = "1"

    def __init__(self, faults="", features=FEW, apart=""):
        self.faults = faults.split()
        self.features = frozenset(FEATURES if features == "all" else features.split())
        self.exclusions = (frozenset(apart.split()),) if apart else ()
        self.fem = load_solver("fem")

    def solve(self, problem):
        for fault in (name for name in self.faults if not name.endswith("_answer")):
            problem = getattr(self, fault)(problem)
        answers = outcome(self.fem.solve, problem)
        for fault in (getattr(self, name) for name in self.faults if name.endswith("_answer")):
            answers = {p: fault(p, a) if isinstance(a, float) else a for p, a in answers.items()}
        return answers

    def stiff_springs(self, problem):
        springs = problem.model.springs.items()
        return with_model(problem, springs={n: tuple((f, 2 * k) for f, k in s) for n, s in springs})

    def heavy_line_loads(self, problem):
        def heavier(load):
            start, end = (geometry.scaled(q, 1.2) for q in (load.start, load.end))
            return replace(load, start=start, end=end)

        loads = (heavier(x) if isinstance(x, DistributedLoad) else x for x in problem.loads)
        return with_loads(problem, loads)

    def no_hinges(self, problem):
        return with_members(problem, lambda m: replace(m, release_start=(), release_end=()))

    def chords(self, problem):
        return with_members(problem, lambda m: replace(m, through=None))

    def prisms(self, problem):
        return with_sections(problem, lambda s: replace(s, taper=None))

    def no_dampers(self, problem):
        return with_model(problem, dampers={})

    def no_start(self, problem):
        return replace(problem, start=())

    def always_srss(self, problem):
        return replace(problem, settings=replace(problem.settings, combine="srss"))

    def slow_traffic(self, problem):
        loads = (replace(x, speed=x.speed / 2) if hasattr(x, "speed") else x for x in problem.loads)
        return with_loads(problem, loads)

    def two_way_bars(self, problem):
        return with_members(problem, lambda m: replace(m, only=None))

    def two_way_contacts(self, problem):
        elastic = [c for c in problem.model.contacts.values() if c.stiffness < math.inf]
        springs = {c.node: ((c.freedom, c.stiffness),) for c in elastic}
        return with_model(without_contacts(True, problem), contacts={}, springs=springs)

    def no_gaps(self, problem):
        contacts = {name: replace(c, gap=0.0) for name, c in problem.model.contacts.items()}
        return with_model(problem, contacts=contacts)

    def small_displacement(self, problem):
        return in_statics(problem)

    def never_yields(self, problem):
        return with_sections(problem, lambda s: replace(s, Mpz=None, Mpy=None, Np=None))

    def no_history(self, problem):
        if problem.analysis != "plastic":
            return problem
        return replace(problem, settings=Plastic(problem.settings.steps[-1:]))

    def slightly_stiff(self, problem):
        return stiffer(problem, 1 + 1e-5)

    def large_area(self, problem):
        return imitate_rigid_axial(problem)

    def refuses_springs(self, problem):
        if problem.model.springs:
            raise Mechanism("it floats")
        return problem

    def raises_on_hinges(self, problem):
        for name, member in problem.model.members.items():
            if member.release_start or member.release_end:
                raise KeyError(name)
        return problem

    def exits_on_springs(self, problem):
        if problem.model.springs:
            os._exit(3)
        return problem

    def declines(self, problem):
        raise Unsupported("everything")

    def hogging_answer(self, probe, value):
        return -value if probe.quantity == "Mz" else value

    def compression_answer(self, probe, value):
        return -value if probe.quantity == "N" else value

    def bimoment_answer(self, probe, value):
        return -value if probe.quantity == "Bw" else value

    def nan_reaction_answer(self, probe, value):
        return math.nan if probe.quantity == "Ry" else value

    def radians_answer(self, probe, value):
        return 2 * math.pi * value if probe.quantity == "frequency" else value

    def lagging_answer(self, probe, value):
        return -value if probe.part == "im" else value

    def low_peak_answer(self, probe, value):
        return 0.9 * value if probe.part == "peak" else value

    def light_answer(self, probe, value):
        return 0.9 * value if probe.quantity.startswith("effective_mass") else value

    def tethered_answer(self, probe, value):
        return value or 0.5 if probe.quantity == "frequency" else value

    def high_load_factor_answer(self, probe, value):
        return 1.1 * value if probe.quantity == "load_factor" else value

    def early_collapse_answer(self, probe, value):
        return 0.9 * value if probe.quantity == "collapse_factor" else value

    def warped_mode_answer(self, probe, value):
        return value * (1 + probe.at) if probe.mode and probe.member else value

    # The faults below leave the structures as they are drawn alone, and break one property each.

    def rotate(self, problem):
        """Coordinates are kept to a hundredth."""
        nodes = {n: tuple(round(x, 2) for x in at) for n, at in problem.model.nodes.items()}
        return with_model(problem, nodes=nodes)

    def move(self, problem):
        nearest = min(math.hypot(*place) for place in problem.model.nodes.values())
        return stiffer(problem) if nearest > 20 else problem

    def renumber(self, problem):
        return problem if "A" in problem.model.nodes else stiffer(problem)

    def reverse(self, problem):
        members = problem.model.members.items()
        return stiffer(problem) if any(n == m.end + m.start for n, m in members) else problem

    def split(self, problem):
        lengths = (geometry.member_length(problem.model, m) for m in problem.model.members.values())
        return stiffer(problem) if min(lengths) < 1.9 else problem

    def change_units(self, problem):
        """Second moments are capped, in whatever units."""
        return with_sections(problem, lambda s: replace(s, Iz=min(s.Iz, 1.0)))

    def superposition(self, problem):
        """Forces saturate."""
        return with_node_loads(
            problem, lambda x: replace(x, force=tuple(max(-50.0, min(f, 50.0)) for f in x.force))
        )

    def reciprocity(self, problem):
        """Small forces along X are thought negligible."""
        return with_node_loads(
            problem, lambda x: replace(x, force=(x.force[0] * (abs(x.force[0]) > 1), *x.force[1:]))
        )

    def equilibrium(self, problem):
        """A load on a clamp never reaches the reaction."""
        clamps = [n for n, held in problem.model.supports.items() if held == problem.model.freedoms]
        return with_node_loads(problem, lambda x: NodeLoad(x.node) if x.node in clamps else x)
