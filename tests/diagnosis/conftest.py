import pytest

from refcases.cases.library import find_files

# These take most of the time of a run. test_dynamics.py and test_nonlinear.py choose their own.
SLOW = {"large-displacement", "cables", "plastic", "transient"}
# And these most of the rest.
RODS = {"lateral-buckling", "thin-walled", "curved", "tapered"}


def without(families):
    """The bundled cases of the other families, by their hashes."""
    cases = (file.read() for file in find_files() if file.family not in families)
    return {case.hash: case for case in cases}


@pytest.fixture(scope="session")
def library():
    return without(SLOW)


@pytest.fixture(scope="session")
def quick():
    """For a test that solves every case. benchmarks/power.py diagnoses the whole library."""
    return without(SLOW | RODS)
