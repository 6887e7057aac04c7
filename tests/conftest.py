"""Settings that hold for every test."""

import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["tests.support.jack", "tests.support.rig", "tests.support.terminal"]


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the configuration, history or last set of whoever runs it."""
    monkeypatch.setenv("LIVESCORE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("LIVESCORE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"no skip is allowed here: {report.longrepr}"
    return report
