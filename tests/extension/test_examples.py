import runpy
import shutil
import subprocess
import sys
from importlib import import_module, resources
from pathlib import Path

import numpy as np
import pytest

import pmukit
from pmukit.kernels import Observability, graph_of

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_an_outside_extension_drives_the_tracker_without_the_gil(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "prune.pyx", tmp_path)
    monkeypatch.setenv("CFLAGS", "-O0 -g0")
    build = [sys.executable, "-m", "Cython.Build.Cythonize", "-i", "prune.pyx"]
    subprocess.run(build, cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    outside = import_module("prune")

    grid = pmukit.load("case118")
    rules = Observability(graph_of(grid), rule="sequential", zero_injection=grid.is_zero_injection)
    tracker = rules.tracker()
    kept = outside.prune(tracker, np.arange(118, dtype=np.int32))
    assert tracker.n_unobserved == 0
    assert rules.observe(kept).all()
    assert not any(rules.observe(np.delete(kept, k)).all() for k in range(len(kept)))
    assert [outside.sees(rules.tracker(), 0, bus) for bus in (0, 117, 118)] == [True, False, False]
    with pytest.raises(ValueError, match="no such bus"):
        outside.prune(tracker, np.array([118], np.int32))
    with pytest.raises(AttributeError):
        outside.prune(rules, kept)


def test_lazy_cuts_in_a_users_gurobi_model():
    grid = pmukit.load("case57")
    buses = runpy.run_path(EXAMPLES / "gurobi_lazy_cuts.py")["solve"](grid)
    assert len(buses) == 11
    assert pmukit.check(grid, buses, rule="sequential")


def test_the_package_says_that_it_is_typed():
    assert resources.files("pmukit").joinpath("py.typed").is_file()
