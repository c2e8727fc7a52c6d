"""A problem as OOFEM's input deck. Every model is a space model; a plane one is held in X-Y."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from refcases.adapting import held_freedoms, in_local_axes, summed_node_loads, summed_settlements
from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.analyses import ANALYSES, Transient
from refcases.model.loads import (
    DistributedLoad,
    DistributedTorque,
    Load,
    Misfit,
    PointLoad,
    Temperature,
)
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, TRANSLATIONS, ByFreedom, Freedoms, Member, Vector

from .even_steps import even_steps

_KINDS = ("ndofman", "nelem", "ncrosssect", "nmat", "nbc", "nset")
_ALL = "dofs 6 1 2 3 4 5 6"
# A shear area that leaves no more shear strain than this, beside bending.
_NO_SHEAR = 1e-16
# The same for a whole structure that moves far, where Newton's method has to undo that stiffness.
_LITTLE_SHEAR = 1e-6
_NEWTON = "rtolf 1e-7 maxiter 30 manrmsteps 1 initialGuess 1"
_SLAVE = 2
_NEWMARK = 2
_ANALYSES = {"buckling": "LinearStability", "vibration": "EigenValueDynamic"}


class Deck:
    """`nodes` and `elements` give the numbers of the model's parts.

    OOFEM prints end forces to five digits, and its bindings give them without the loads' share.
    So a loaded beam has two `gauges`: cantilevers that stand apart and carry the same loads, each
    free at one end. The force at that end is OOFEM's own load vector, in full.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, model = problem, problem.model
        self._moves_far = problem.analysis == "large_displacement"
        self._records: dict[str, list[str]] = {kind: [] for kind in _KINDS}
        self.nodes = {name: number for number, name in enumerate(model.nodes, 1)}
        #: By node that follows a rigid body: its master, and the freedoms in which it does.
        self.masters = _masters(problem)
        for name, place in model.nodes.items():
            self._node(place, self.masters.get(name))
        self.elements = {
            name: self._element(member, self.nodes[member.start], self.nodes[member.end])
            for name, member in model.members.items()
        }
        self.gauges: dict[str, list[int]] = {}
        moved = summed_settlements(problem)
        # A node has only the freedoms that its elements ask for, and a truss asks for three.
        for node in model.nodes:
            self._at_node(node, "NodalSpring", "dofmask", "k", tuple((f, 0.0) for f in FREEDOMS))
        self._equations = sum(len(m.release_start + m.release_end) for m in model.members.values())
        for node, held in held_freedoms(problem).items():
            following = self.masters[node][1] if node in self.masters else ()
            self._equations += len(set(FREEDOMS).difference(held, following))
            self._hold(self.nodes[node], {name: moved.get((node, name), 0.0) for name in held})
        for node, springs in model.springs.items():
            self._at_node(node, "NodalSpring", "dofmask", "k", springs)
        for node, masses in model.masses.items() if ANALYSES[problem.analysis].inertia else ():
            self._at_node(node, "LumpedMass", "dofs", "components", masses)
        for node, parts in summed_node_loads(problem).items():
            self._apply(
                "NodalLoad", f"{_ALL} components {_array(parts)}", "nodes", self.nodes[node]
            )
        for load in problem.loads:
            self._load(load)

    def text(self, output: str, steps: int) -> str:
        """A transient, or a large displacement, takes about so many `steps`."""
        analysis, settings = "LinearStatic nsteps 1", self._problem.settings
        factor, printing = "ConstantFunction 1 f(t) 1", "OutputManager tstep_all"
        if isinstance(settings, Transient):
            count, length, points = even_steps(settings, steps)
            analysis = f"DIIDynamic nsteps {count} ddtScheme {_NEWMARK} " + _fields(
                deltaT=length, eta=settings.rayleigh_mass, delta=settings.rayleigh_stiffness
            )
            times, factors = zip(*points, strict=True)
            factor = f"PiecewiseLinFunction 1 t {_array(times)} f(t) {_array(factors)}"
            printing = "OutputManager"
        if self._moves_far:
            analysis = f"StaticStructural nsteps {steps} {_NEWTON} " + _fields(deltaT=1 / steps)
            analysis += self._force_scale()
            factor, printing = "PiecewiseLinFunction 1 t 2 0 2 f(t) 2 0 2", "OutputManager"
        if self._problem.analysis in _ANALYSES:
            roots = max(probe.mode or 1 for probe in self._problem.probes)
            # It also finds the factors at which the reversed loads buckle the structure.
            roots = 2 * roots + 2 if self._problem.analysis == "buckling" else roots
            # More roots than equations would overrun its arrays.
            roots = min(roots, max(self._equations, 1))
            analysis = f"{_ANALYSES[self._problem.analysis]} nroot {roots} rtolv 1e-10"
            # Subspace iteration needs more freedoms with mass than a few point masses give.
            is_lumped = not any(s.mass for s in self._problem.model.sections.values())
            analysis += " stype 1" * (is_lumped and self._problem.analysis == "vibration")
        *parts, sets = self._records.values()
        counts = " ".join(f"{kind} {len(lines)}" for kind, lines in self._records.items())
        head = [output, "refcases", analysis, "domain 3dShell", printing]
        body = (line for lines in parts for line in lines)
        tail = [factor, *sets, ""]
        return "\n".join([*head, f"{counts} nic 0 nltf 1", *body, *tail])

    def _force_scale(self) -> str:
        """Each direction's unbalance is measured by its own forces, which may be all round-off."""
        size, loads = (
            geometry.extent(self._problem.model),
            summed_node_loads(self._problem).values(),
        )
        force = max(
            (math.hypot(*load[:3], *(m / size for m in load[3:])) for load in loads), default=0
        )
        scales = _array([force] * 3 + [force * size] * 3)
        return f" forcescaledofs {_freedoms(FREEDOMS)} forcescale {scales}" if force else ""

    def _add(self, kind: str, keyword: str, fields: str) -> int:
        number = len(self._records[kind]) + 1
        self._records[kind].append(f"{keyword} {number} {fields}")
        return number

    def _node(self, place: Vector, follows: tuple[str, Freedoms] | None = None) -> int:
        fields = f"coords {_array(place)}"
        if follows is None:
            return self._add("ndofman", "node", fields)
        master, freedoms = follows
        mask = [int(name in freedoms) for name in FREEDOMS]
        fields += f" master {self.nodes[master]} dofidmask {_freedoms(FREEDOMS)}"
        fields += f" mastermask {_array(mask)} doftype {_array([_SLAVE * bit for bit in mask])}"
        return self._add("ndofman", "RigidArmNode", fields)

    def _apply(self, keyword: str, fields: str, targets: str, *numbers: int) -> None:
        where = self._add("nset", "Set", f"{targets} {_array(numbers)}")
        self._add("nbc", keyword, f"loadTimeFunction 1 {fields} set {where}")

    def _hold(self, node: int, values: dict[str, float]) -> None:
        if values:
            fields = f"dofs {_freedoms(values)} values {_array([*values.values()])}"
            self._apply("BoundaryCondition", fields, "nodes", node)

    def _at_node(self, node: str, keyword: str, mask: str, key: str, values: ByFreedom) -> None:
        names, sizes = zip(*values, strict=True)
        fields = f"nodes 1 {self.nodes[node]} {mask} {_freedoms(names)} {key} {_array(sizes)}"
        self._add("nelem", keyword, fields + " crossSect 1")

    def _element(self, member: Member, start: int, end: int, is_bare: bool = False) -> int:
        model = self._problem.model
        section, length = model.sections[member.section], geometry.member_length(model, member)
        E, Iz = section.E, section.Iz
        is_plane = model.dimension == 2
        Iy, J = (Iz, Iz) if is_plane else (section.Iy, section.J)
        areas = (section.Ay, section.Ay if is_plane else section.Az)
        # OOFEM derives G from Poisson's ratio. With that at zero, J and the shear areas make up.
        share = 2 * (section.G or E) / E
        stiff = max(Iy, Iz) / (length**2 * _NO_SHEAR)
        if self._moves_far:
            stiff = max(Iy, Iz) / (geometry.extent(model) ** 2 * _LITTLE_SHEAR)
        Ay, Az = (share * area if area else stiff for area in areas)
        material = _fields(d=section.mass / section.A, E=E, n=0, tAlpha=section.alpha)
        shape = _fields(area=section.A, thick=1, width=1)
        if not member.bar:
            shape += " " + _fields(Iy=Iy, Iz=Iz, Ik=share * J, shearAreaY=Ay, shearAreaZ=Az)
        shape += f" material {self._add('nmat', 'IsoLE', material)}"
        fields = f"nodes 2 {start} {end} crossSect {self._add('ncrosssect', 'SimpleCS', shape)}"
        if member.bar:
            if member.foundation:
                raise Unsupported("a foundation under a bar")
            if self._moves_far:
                return self._add("nelem", "Truss3dnl", f"{fields} nip 1")
            return self._add("nelem", "Truss3d", fields)
        if self._moves_far:
            across = geometry.scaled(geometry.member_axes(model, member)[1], length)
            guide = self._node(geometry.add(model.nodes[member.start], across))
            self._hold(guide, dict.fromkeys(FREEDOMS, 0.0))
            return self._add("nelem", "LIBeam3dNL", f"{fields} refnode {guide} nlgeo 1")
        fields += f" zaxis {_array(geometry.member_axes(model, member)[2])}"
        ends = enumerate((member.release_start, member.release_end))
        released = [6 * side + FREEDOMS.index(name) + 1 for side, names in ends for name in names]
        if released and not is_bare:
            fields += f" dofsToCondense {_array(released)}"
        if member.foundation and not is_bare:
            moduli = [dict(member.foundation).get(name, 0.0) for name in FREEDOMS]
            bed = self._add("nmat", "Winkler", f"d 0 c1 {_array(moduli)} global 0")
            fields += f" subsoilMat {bed}"
        return self._add("nelem", "Beam3d", fields)

    def _load(self, load: Load) -> None:
        model = self._problem.model
        if isinstance(load, Temperature):
            rises = [load.dT] + [load.dT_dz, load.dT_dy] * (not model.members[load.member].bar)
            fields = f"components {_array(rises)}"
            self._apply("StructTemperatureLoad", fields, "elements", self.elements[load.member])
        elif isinstance(load, Misfit):
            member = model.members[load.member]
            if not member.bar:
                raise Unsupported("a misfit of a beam: Beam3d takes no eigenstrain")
            fields = f"components {_array([load.excess / geometry.member_length(model, member)])}"
            self._apply("StructEigenstrainLoad", fields, "elements", self.elements[load.member])
        elif isinstance(load, PointLoad):
            raise Unsupported("a point load that cannot be put on a node")
        elif isinstance(load, DistributedTorque):
            self._on_edge(load.member, [[0, 0, 0, t, 0, 0] for t in (load.start, load.end)])
        elif isinstance(load, DistributedLoad):
            line = in_local_axes(model, load)
            self._on_edge(load.member, [[*q, 0, 0, 0] for q in (line.start, line.end)])

    def _on_edge(self, name: str, ordinates: list[list[float]]) -> None:
        member = self._problem.model.members[name]
        if member.bar:
            raise Unsupported("a load along a bar")
        if name not in self.gauges and self._problem.analysis == "static":
            self.gauges[name] = [self._gauge(member, free) for free in (0, 1)]
        start, end = ordinates
        keyword, parts = ("Constant", start) if start == end else ("Linear", start + end)
        fields = f"{_ALL} components {_array(parts)} loadType 3 csType 1"
        elements = (self.elements[name], *self.gauges.get(name, ()))
        edges = [part for element in elements for part in (element, 1)]
        self._apply(f"{keyword}EdgeLoad", fields, "elementEdges", *edges)

    def _gauge(self, member: Member, free: int) -> int:
        ends = [self._node(place) for place in geometry.member_ends(self._problem.model, member)]
        self._hold(ends[1 - free], dict.fromkeys(FREEDOMS, 0.0))
        return self._element(member, ends[0], ends[1], is_bare=True)


def _masters(problem: Problem) -> dict[str, tuple[str, Freedoms]]:
    """A freedom that follows cannot be held, so the node that is held leads its body."""
    bodies = problem.model.rigid_bodies.values()
    joined = [node for body in bodies for node in body.nodes]
    if len(set(joined)) < len(joined):
        raise Unsupported("a node in two rigid bodies")
    masters: dict[str, tuple[str, Freedoms]] = {}
    for body in bodies:
        supports = problem.model.supports
        held = [node for node in body.nodes if set(supports.get(node, ())) & set(body.freedoms)]
        if len(held) > 1:
            raise Unsupported("a rigid body that is held at two nodes")
        across = [i for i, name in enumerate(TRANSLATIONS) if name not in body.freedoms]
        if any(len({problem.model.nodes[node][i] for node in body.nodes}) > 1 for i in across):
            raise Unsupported("a rigid floor whose nodes are not in one plane")
        master = (held or body.nodes)[0]
        masters |= {node: (master, body.freedoms) for node in body.nodes if node != master}
    return masters


def _array(values: Sequence[float]) -> str:
    return " ".join([str(len(values)), *(f"{value:.17g}" for value in values)])


def _freedoms(names: Iterable[str]) -> str:
    return _array([FREEDOMS.index(name) + 1 for name in names])


def _fields(**values: float) -> str:
    return " ".join(f"{key} {value:.17g}" for key, value in values.items())
