"""Settings that hold for every test."""

import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal import constants_ast
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws on the constants of whatever modules are loaded, which would make the
# examples hang on the order of the tests. It has no setting for that.
providers._get_local_constants = constants_ast.Constants

pytest_plugins = ["tests.support.jack", "tests.support.rig", "tests.support.terminal"]
# These run inside a test bed, and only when they are named.
collect_ignore = ["beds"]
if sys.platform != "win32":
    collect_ignore.append("windows")
else:
    # The soak needs a pseudo-terminal even to be imported.
    collect_ignore.append("benchmarks/test_soak.py")

_IS_HERE = {"unix": os.name == "posix", "linux": sys.platform == "linux"}


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run the long tests too")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


def pytest_itemcollected(item):
    if "launch" in item.fixturenames:
        item.add_marker(pytest.mark.unix("needs a pseudo-terminal"))
    if "jack_server" in item.fixturenames:
        item.add_marker(pytest.mark.unix("needs jackd"))
        # Two clients of one name share a socket while they open, even on different servers.
        item.add_marker(pytest.mark.xdist_group("jack"))
    for system, is_here in _IS_HERE.items():
        for mark in item.iter_markers(system):
            [reason] = mark.args or mark.kwargs.values()
            item.add_marker(pytest.mark.skipif(not is_here, reason=reason))


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the configuration, history or last set of whoever runs it."""
    monkeypatch.setenv("LIVESCORE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(autouse=True)
def late_notes_are_played(monkeypatch):
    """So that what a real player sends does not hang on whether the machine stalls."""
    monkeypatch.setenv("LIVESCORE_LATE_MS", "10000")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("LIVESCORE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"no skip is allowed here: {report.longrepr}"
    return report
