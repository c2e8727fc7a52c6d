import gc
import os
import sys

import pytest

# Set before NumPy loads: tests run side by side, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Containers often forbid bytecode. Each process that a test starts would then compile its imports.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The library stays in memory once read, and each full collection walks all of it.
gc.set_threshold(50_000)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, and so an empty default database."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REFCASES_DB", raising=False)
    return tmp_path
