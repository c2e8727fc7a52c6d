"""The banded and the dissected factorisations."""

import gc
import itertools
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from refcases.errors import Mechanism
from refcases.model.loads import NodeLoad
from refcases.model.structure import FREEDOMS, Member, Model
from refcases.solvers.fem.algebra.cholesky import factorise
from refcases.solvers.fem.algebra.dissection import factorise_by_dissection

from .builders import EA, SECTION, L, ask, check, node


def tower(side, held, s):
    places = list(itertools.product(range(side), repeat=3))
    nodes = {str(p): tuple(L * i for i in p) for p in places}
    members = {
        f"{p}{axis}": Member(str(p), str(q), "s")
        for p in places
        for axis in range(3)
        if str(q := tuple(i + (k == axis) for k, i in enumerate(p))) in nodes
    }
    supports = {str(p): held for p in places if p[2] == 0}
    return Model(3, nodes, {"s": s}, members, supports), [
        str(p) for p in places if p[2] == side - 1
    ]


@pytest.mark.parametrize("side", [5, 11])
def test_a_tower_shortens_as_one_column(side):
    model, roof = tower(side, FREEDOMS, SECTION)
    expected = {node("uz", roof[3]): -(side - 1) * L / EA, node("Rz", "(1, 2, 0)"): 1}
    check(model, [NodeLoad(name, (0.0, 0.0, -1.0)) for name in roof], expected)


def test_a_tower_on_rollers_slides():
    with pytest.raises(Mechanism):
        ask(tower(5, ("uy", "uz"), SECTION)[0], [], [])


@pytest.mark.parametrize(
    "method", [factorise_by_dissection, lambda K, at: factorise(K, lambda: at)]
)
def test_factors_of_an_irregular_matrix(method):
    rng = np.random.default_rng(1)
    points = rng.random((900, 3)) * (1, 1, 0.1)
    points[:300, 0] += 5  # a part that touches no other
    near = np.linalg.norm(points[:, None] - points, axis=2) < 0.1
    K = sparse.csr_array(np.diag(near.sum(axis=1) + 0.5) - near)
    right = rng.random((900, 2))
    assert abs(K @ method(K, points)(right) - right).max() < 1e-12
    assert method(K - sparse.eye_array(900), points) is None


def test_factors_are_freed_without_a_collection_of_cycles():
    size = 5000
    K = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(size, size), format="csr")
    points = np.arange(float(size))[:, None]
    factorise_by_dissection(K, points)  # whatever is imported on first use
    gc.disable()
    tracemalloc.start()
    try:
        factorise_by_dissection(K, points)
        left, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert left < peak / 100
