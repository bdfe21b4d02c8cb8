"""Two of these fail on purpose."""

from urllib.request import urlopen

import anteroom_oauth
import pytest


@pytest.fixture(scope="module")
def shared():
    with anteroom_oauth.start() as server:
        yield server


def test_own(anteroom):
    urlopen(f"{anteroom.issuer}/authorize?client_id=own-client")


def test_earlier(shared):
    with pytest.raises(OSError, match="400"):
        urlopen(f"{shared.issuer}/authorize?client_id=earlier-client")


def test_later(shared):
    urlopen(f"{shared.issuer}/authorize?client_id=later-client")
