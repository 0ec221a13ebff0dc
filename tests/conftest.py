import os
import shutil
import signal
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def program():
    """Find an outside program. Without it a test skips, or fails where programs are required."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            stop = pytest.fail if os.environ.get("MHB_REQUIRE_PROGRAMS") else pytest.skip
            stop(f"{names[0]} is not installed")
        return path

    return find


@pytest.fixture
def mhb(monkeypatch, capsys, tmp_path):
    """Run the command in this process, in an empty folder."""
    from comparisons.cli import main

    def run(*arguments, entry=main):
        monkeypatch.setattr(sys, "argv", ["mhb", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            entry()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    monkeypatch.chdir(tmp_path)
    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)
