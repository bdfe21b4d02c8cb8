"""The fixture `anteroom`, and Anteroom's refusals in the report of a test that fails."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import Any

import pytest

from ._server import Anteroom, running, start

#: The latest event of each server that outlives a test, as the test began.
LATEST_EVENTS = pytest.StashKey[dict[Anteroom, int]]()


@pytest.fixture
def anteroom(request: pytest.FixtureRequest) -> Iterator[Anteroom]:
    """A throwaway server of this test's own. The mark `anteroom` takes `start`'s arguments."""
    mark = request.node.get_closest_marker("anteroom")
    with start(*mark.args, **mark.kwargs) if mark else start() as server:
        yield server


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "anteroom(settings, config): sets up the fixture anteroom")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    latest = item.stash[LATEST_EVENTS] = {}
    for server in running:
        # A server that has died must not fail a test that does not use it.
        with suppress(OSError):
            for event in server.activity(limit=1):
                latest[server] = event["id"]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report: pytest.TestReport = (yield).get_result()
    if not report.failed:
        return
    latest = item.stash.get(LATEST_EVENTS, {})
    for server in running:
        if refusals := server.explain_refusals(after=latest.get(server, 0)):
            report.sections.append(("Requests that Anteroom refused", refusals))
