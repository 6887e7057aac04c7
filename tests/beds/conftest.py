"""These run inside a test bed, which names itself in LIVESCORE_BED. `.ci/run` shows how."""

import os
from importlib import import_module

import pytest

BED = os.environ.get("LIVESCORE_BED")
if not BED:
    raise pytest.UsageError("these tests need a bed; run .ci/run alsa pipewire")
os.environ["LIVESCORE_LATE_MS"] = "10000"
collect_ignore = [f"test_{other}.py" for other in ("alsa", "pipewire") if other != BED]


@pytest.fixture(scope="session")
def bed():
    """The module with this bed's `Synth` and `Keys`."""
    return import_module(f"tests.beds.{BED}")
