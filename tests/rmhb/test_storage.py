import os

import numpy as np
import pytest

import rmhb
from mhbsym import System
from tests.examples import VAN_DER_POL

# Format version 1. This text must load in every later release.
VERSION_1 = """{"format_version": 1, "converged": true, "residual": 0.0, "truncation_error": 1e-9,
"status": "converged", "message": "Converged.", "nodes": 3, "seconds": 0.01,
"alias_free_residual": null, "sampling_error": null, "free": [], "route": ["linear response"],
"warnings": [], "history": [1.0, 0.0], "order": 1, "frequencies": [1.0], "winding": [[1]],
"variables": {"x": {"peak": 0.7071067811865476, "harmonics": [
{"harmonic": [0], "frequency": 0.0, "cos": 0.0, "sin": 0.0, "amplitude": 0.0},
{"harmonic": [1], "frequency": 1.0, "cos": 0.5, "sin": 0.5, "amplitude": 0.7071067811865476}]}}}"""


def test_version_1_loads(tmp_path):
    (tmp_path / "s.json").write_text(VERSION_1, encoding="utf-16")
    solution = rmhb.load(tmp_path / "s.json", System("x' + x = cos t"))
    assert solution(np.pi / 4) == pytest.approx([0.5**0.5])
    assert (solution.truncation_error, solution.stability.stable) == (1e-9, True)


def test_a_solution_comes_back_whole(tmp_path):
    solution = rmhb.solve(System(VAN_DER_POL, free_frequencies=[1]), 3)
    solution.save(tmp_path / "a.json")
    loaded = rmhb.load(tmp_path / "a.json")
    loaded.save(tmp_path / "b.json")
    assert (tmp_path / "a.json").read_text() == (tmp_path / "b.json").read_text()
    assert np.array_equal(loaded([0, 1e3], derivative=1), solution([0, 1e3], derivative=1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION_1[:99], "not valid JSON"),
        ("[]", "not a saved"),
        ('{"format_version": 1}', "lacks"),
        ('{"format_version": 9}', "Upgrade"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(rmhb.InputError, match=message):
        rmhb.load(tmp_path / "s.json")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "s.json").write_text(VERSION_1)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(rmhb.InputError, match="No space"):
        rmhb.solve(System("x' + x = cos 2t"), 1).save(tmp_path / "s.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == [VERSION_1]
