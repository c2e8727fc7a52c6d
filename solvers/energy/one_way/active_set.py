"""Which one-way parts are slack: guessed by least distance, then proved by a linear solution."""

from __future__ import annotations

from typing import NamedTuple, NoReturn

import numpy as np

from refcases.errors import Refusal, Unsupported

from ..inequalities import binding, non_negative, shortest
from ..precision import Array, Wide, clean_product
from ..statics.pieces import StressStructure
from ..structure.least_work import LeastWork, State
from ..structure.mechanism import NEGLIGIBLE, mechanism
from .parts import Parts

#: A force or an opening this small beside the terms that it is summed from is zero.
ZERO = 1e-12
#: For the guess alone, rigid parts are given these shares of the least flexibility in turn.
SOFTNESSES = (1e-2, 1e-5, 1e-8, 1e-11)


class Settled(NamedTuple):
    """A state, with each part's scaled `surplus` of force and `opening`, which are exactly zero
    if they are round-off. `free_forces` are columns of self-stress among the rigid parts that act.
    """

    state: State
    surplus: Array
    opening: Array
    free_forces: Array


def settle(structure: StressStructure, parts: Parts) -> Settled:
    """The state of least complementary energy. It is refused if there is none."""
    whole = structure.least_work
    rigid = np.zeros(len(whole.scales))
    rigid[parts.force] = whole.flexibility[parts.force] == 0
    for softness in SOFTNESSES if rigid.any() else SOFTNESSES[:1]:
        soft = whole
        if rigid.any():
            added = rigid * softness * _least_flexibility(structure)
            soft = whole.among(np.ones(len(rigid), dtype=bool), added)
        if softness == SOFTNESSES[0]:
            structure.require_sound(soft)
        slack = _guess(structure, soft, parts)
        if slack is None:
            break
        # Round-off may have misled the guess where stiffnesses differ greatly.
        for _ in range(4):
            if (settled := _solve(structure, parts, slack)) is None:
                break
            wrong = np.flatnonzero((settled.surplus < 0) | (settled.opening < 0))
            if not len(wrong):
                return _with_all_that_touch(structure.least_work, parts, settled, slack)
            slack[wrong[0]] = not slack[wrong[0]]
    _refuse(structure, parts)


def _with_all_that_touch(whole: LeastWork, parts: Parts, settled: Settled, slack: Array) -> Settled:
    """A slack part that has not opened could be prestressed with the rigid ones that act."""
    if not (slack & (settled.opening == 0)).any():
        return settled
    kept = ~np.isin(range(len(whole.scales)), parts.force[settled.opening != 0])
    return settled._replace(free_forces=_free_forces(whole.among(kept), kept))


def _free_forces(acting: LeastWork, kept: Array) -> Array:
    is_free = acting.flexibility[acting.primary.redundant] == 0
    found = np.zeros((len(kept), np.count_nonzero(is_free)))
    found[kept] = acting.all_states[:, is_free]
    return found


def _least_flexibility(structure: StressStructure) -> float:
    """Of a part, or of what would close a gap under the largest load."""
    whole = structure.least_work
    found = whole.flexibility
    if largest := np.abs(structure.loads / whole.levers).max():
        found = np.append(found, np.abs(structure.misfit / whole.scales) / largest)
    return float(min(found[found > 0], default=1.0))


def _load_terms(structure: StressStructure, parts: Parts) -> Array:
    """The size of what each load is summed from, with what slack bars may leave on their ends."""
    whole = structure.least_work
    carried = abs(whole.equilibrium[:, parts.force]) @ parts.bound_terms
    return np.asarray(structure.load_terms + carried * whole.levers)


def _guess(structure: StressStructure, soft: LeastWork, parts: Parts) -> Array | None:
    """With redundants of unit energy, least work is least distance from the all-acting state."""
    forces = soft.solve(structure.loads, structure.sag, structure.misfit, strict=False).forces
    terms = soft.force_terms(_load_terms(structure, parts), structure.sag, structure.misfit)
    forces, terms = forces * soft.scales, terms * soft.scales
    room = parts.surplus(forces) + ZERO / 100 * (terms[parts.force] + parts.bound_terms)
    rows = -parts.sign[:, None] * soft.all_states[parts.force].astype(float) @ soft.unit_redundants
    bound = binding(rows, room)
    return None if bound is None else np.isin(range(len(room)), bound)


def _solve(structure: StressStructure, parts: Parts, slack: Array) -> Settled | None:
    """The linear state without the `slack` parts, unless that is loose or does not fit together."""
    whole, scales = structure.least_work, structure.least_work.scales
    kept = ~np.isin(range(len(scales)), parts.force[slack])
    acting = whole.among(kept) if slack.any() else whole
    if len(acting.primary.free_motions) > len(whole.primary.free_motions):
        return None
    free_forces, redundant = _free_forces(acting, kept), acting.primary.redundant
    repeated = np.flatnonzero(kept)[redundant[acting.flexibility[redundant] == 0]]
    if len(repeated):
        kept[repeated] = False
        acting = whole.among(kept)

    forces, terms = np.zeros((2, len(scales)))
    forces[parts.force[slack]] = parts.bound[slack]
    loads = structure.loads - whole.equilibrium[:, ~kept] @ forces[~kept] * whole.levers
    imposed = structure.sag[kept], structure.misfit[kept]
    state = acting.solve(loads, *imposed, strict=False)
    forces[kept] = state.forces * scales[kept]
    terms[kept] = acting.force_terms(_load_terms(structure, parts), *imposed) * scales[kept]
    terms += 1e-3 * abs(forces).max()
    terms[parts.force] += parts.bound_terms

    gaps = _gaps(structure, acting, kept, forces, terms)
    if gaps[repeated].any():
        return None
    if len(repeated):
        terms += abs(free_forces) @ (abs(free_forces.T) @ terms)
        rows, surplus = -parts.sign[:, None] * free_forces[parts.force], parts.surplus(forces)
        bound = binding(rows, surplus + ZERO / 100 * terms[parts.force])
        if bound is not None:
            forces += free_forces @ shortest(rows[bound], surplus[bound])[0]
    surplus = parts.surplus(forces)
    surplus[abs(surplus) <= ZERO * terms[parts.force]] = 0
    state = State(forces / scales, state.displacements)
    return Settled(state, surplus, parts.sign * gaps[parts.force], free_forces)


def _gaps(
    structure: StressStructure, acting: LeastWork, kept: Array, forces: Array, terms: Array
) -> Array:
    """By how much each force that is not `kept` is too long to fit, by the unit-load theorem."""
    whole = structure.least_work
    sag, misfit = structure.sag / whole.scales, structure.misfit / whole.scales
    strains = whole.flexibility * forces + sag + misfit
    sizes = whole.flexibility * terms + abs(sag) + abs(misfit) * 1e-2
    basic = np.flatnonzero(kept)[acting.primary.basic]
    carriers = clean_product(acting.primary.unit_load, whole.equilibrium[:, ~kept])
    gaps = np.zeros(len(kept), dtype=Wide)
    gaps[~kept] = strains[~kept] - strains[basic] @ carriers
    sizes[~kept] += sizes[basic] @ abs(carriers)
    return np.where(abs(gaps) > ZERO * sizes, gaps, 0).astype(float)


def _refuse(structure: StressStructure, parts: Parts) -> NoReturn:
    """Show by Farkas's lemma that there is no state, or else decline."""
    whole = structure.least_work
    others = ~np.isin(range(len(whole.scales)), parts.force)
    motions = np.linalg.qr(whole.among(others).primary.free_motions.T)[0].T
    pushes = whole.equilibrium[:, parts.force].astype(float)
    loads = (structure.loads / whole.levers).astype(float) - pushes @ parts.bound
    terms = _load_terms(structure, parts) / whole.levers
    motion = _out_of_reach(motions, pushes * parts.sign, loads, terms)
    if motion is not None:
        raise mechanism(structure.layout, motion[None])

    states = whole.all_states[:, whole.flexibility[whole.primary.redundant] == 0].astype(float)
    openings = np.eye(len(others))[:, parts.force] * parts.sign
    misfit = (structure.misfit / whole.scales).astype(float)
    stress = _out_of_reach(np.linalg.qr(states)[0].T, openings, misfit, abs(misfit))
    if stress is not None:
        name = structure.owners[parts.force[abs(stress[parts.force]).argmax()]][0]
        raise Refusal(f"rigid parts at {name} do not fit together: no finite force holds them")
    raise Unsupported("one-way parts whose state is too nearly degenerate to be proved")


def _out_of_reach(tests: Array, columns: Array, target: Array, terms: Array) -> Array | None:
    """A mix of the rows `tests` that works positively on `target` and on none of the `columns`."""
    matrix, wanted = tests @ columns, tests @ target
    matrix[abs(matrix) < 1e-13] = 0
    mix = (wanted - matrix @ non_negative(matrix, wanted)[0]) @ tests
    if not mix.any():
        return None
    # A residual that is small beside the target is accurate only after a second projection.
    mix = tests @ mix / np.linalg.norm(mix)
    mix = (mix - matrix @ non_negative(matrix, mix)[0]) @ tests
    mix[abs(mix) < 1e-13] = 0
    is_proof = (mix @ columns).max(initial=0) <= NEGLIGIBLE * abs(mix).max()
    return mix if is_proof and mix @ target > ZERO * abs(mix) @ terms else None
