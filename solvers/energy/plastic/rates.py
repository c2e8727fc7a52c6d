"""The rates of the forces: of least complementary energy, among those that pass no limit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refcases.errors import Unsupported

from ..inequalities import DEPENDENT, binding, cone_span, least, shortest, split_space
from ..member.component import STRETCH
from ..precision import Array
from ..statics.pieces import Piece
from .limits import Limits, Sites, peaks

#: A share this close to one is at its limit.
AT_LIMIT = 2e-10
#: A peak this close to the end of its piece is at that end.
AT_END = 1e-9
#: A rate this small beside its terms is zero.
STILL = 1e-9


class Rates(NamedTuple):
    """What changes as the multiplier moves by one toward its target.

    Of the `sites` at their limit, those that `follow` a peak have a `speed` in x. `flow` is each
    one's plastic deformation, as a length. The columns of `open_flows` could be added to that.
    """

    sites: Sites
    follow: Array
    speed: Array
    flow: Array
    redundants: Array
    open_flows: Array


def rates_at(limits: Limits, shares: Array, elastic: Array) -> Rates:
    """The rates from the state `shares`, where `elastic` is their rate while nothing yields."""
    sites, level = _at_limit(limits, shares)
    units, strengths = limits.structure.least_work.unit_redundants, limits.strengths[sites.piece]
    geometry = limits.rows(sites)
    rows, pushes = geometry @ units, sites.read(elastic) * strengths
    floor = 1e-4 * np.abs(elastic[sites.piece]).sum(axis=1) * strengths
    pushes[np.abs(pushes) < STILL * floor] = 0
    hinges = binding(rows, -pushes)
    if hinges is None:
        raise Unsupported("a load so near to collapse")
    flow = np.zeros(len(pushes))
    change, flow[hinges] = shortest(rows[hinges], -pushes[hinges])
    rises = rows @ change + pushes
    noise = STILL * (np.abs(pushes) + floor) + 1e-3 * STILL * (np.abs(rows) @ np.abs(change))
    noise += 1e-3 * STILL * np.linalg.norm(rows, axis=1) * np.linalg.norm(change)
    if (rises > noise).any() or flow.min(initial=0) < -STILL * flow.max(initial=0):
        raise Unsupported("plastic rates too nearly degenerate to be proved")

    redundants, bend = units @ change, -sites.read(shares, 2)
    is_peak = ~level & (bend > 0)
    is_peak &= np.abs(sites.read(shares, 1)) <= AT_END * bend + 1e-14
    rate = elastic + limits.under_redundants(redundants)
    tilt = sites.read(rate, 1)
    tilt[np.abs(tilt) <= 1e-12 * (np.abs(rate) + np.abs(elastic))[sites.piece].sum(axis=1)] = 0
    follow = is_peak & ((np.abs(sites.x) < 1) | (tilt * sites.x < 0))
    speed = np.where(follow, tilt, 0) / np.where(follow, bend, 1)
    flow, open_flows = _share_out(geometry, flow, rises >= -noise, speed * tilt * strengths)
    if (flow[hinges] == 0).any():
        hinges = np.flatnonzero(flow)
        flow[hinges] = shortest(rows[hinges], -pushes[hinges])[1]
    for i in np.flatnonzero(flow > 0):
        _require_point_hinge(limits.pieces[sites.piece[i]], sites.x[i], follow[i], level[i])
    return Rates(sites, follow, speed, np.maximum(flow, 0), redundants, open_flows)


def is_level(shares: Array) -> Array:
    """Whether each piece's force is the same throughout."""
    return np.asarray(np.abs(shares[:, 1:]).sum(axis=1) <= AT_LIMIT)


def _at_limit(limits: Limits, shares: Array) -> tuple[Sites, Array]:
    """The sections that may yield, and which of them stand for a length at its limit throughout."""
    found = peaks(shares, 1 - AT_LIMIT)[0]
    level = is_level(shares)
    sites = [
        (piece, np.sign(x) if abs(x) > 1 - AT_END else x, sign)
        for piece, x, sign in zip(*found, strict=True)
        if not level[piece]
    ]
    for i in np.unique(found.piece[level[found.piece]]):
        piece = limits.pieces[i]
        # One more than its force has terms, so that they show what is left open inside.
        places = [0.0] if piece.even else np.linspace(-1, 1, 3 if len(piece.powers) < 3 else 5)
        sites += [(i, x, np.sign(shares[i, 0])) for x in places]
    numbers, x, signs = np.array(sites).reshape(-1, 3).T
    return Sites(numbers.astype(int), x, signs), level[numbers.astype(int)]


def _share_out(geometry: Array, flow: Array, stay: Array, growth: Array) -> tuple[Array, Array]:
    """Choose among the flows that give the same forces, and say what is still open.

    Sites that `stay` at their limit may form a mechanism on which the load does no work. A peak
    that moves would pass its limit at second order, by its `growth`, and so takes the flow first.
    """
    modes = split_space(geometry[stay].T)[1]
    if not modes.size or not flow.any():
        return flow, np.zeros((len(flow), 0))
    flow, largest = flow.copy(), flow.max()
    growth = growth[stay] / (growth[stay].max() or 1.0)
    gains = growth @ modes
    if np.abs(gains).max() > 100 * DEPENDENT:
        stressing = split_space(modes.T)[1].T
        amounts = least(-growth, A_eq=stressing, b_eq=stressing @ flow[stay] / largest)
        flow[stay] = np.where(amounts > STILL, amounts * largest, 0)
    else:
        gains[:] = 0
    span = cone_span(np.vstack([modes[flow[stay] <= STILL * largest], gains]))
    open_flows = np.zeros((len(flow), span.shape[1]))
    open_flows[stay] = modes @ span
    return flow, np.where(np.abs(open_flows) > DEPENDENT, open_flows, 0)


def _require_point_hinge(piece: Piece, x: float, follows: bool, level: bool) -> None:
    name, segment = piece.member.name, piece.segment
    if piece.bedded:
        cuts = {segment.start, segment.end}.intersection(segment.action.breaks())
        if follows or level or piece.fraction(x) not in cuts:
            raise Unsupported(f"yield between the loads of member {name}, on a foundation")
    if level and piece.freedom == STRETCH and piece.member.curve.angle:
        raise Unsupported(f"axial yield all along arc {name}")
