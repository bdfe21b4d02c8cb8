"""Tests the server's authorization. The fixture `anteroom` comes with anteroom-oauth."""

import runpy
from pathlib import Path

import pytest
from starlette.testclient import TestClient


@pytest.fixture
def server(anteroom, monkeypatch):
    # The server reads its issuer as it loads.
    monkeypatch.setenv("ANTEROOM_ISSUER", anteroom.issuer)
    return runpy.run_path(str(Path(__file__).with_name("server.py")))


@pytest.fixture
def greet(anteroom, server):
    """Calls the tool with a token that is minted with these arguments."""
    url = server["RESOURCE"]
    call = {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "greet"}}
    accept = {"Accept": "application/json, text/event-stream"}

    with TestClient(server["server"].streamable_http_app(stateless_http=True)) as client:

        def greet(**arguments):
            token = anteroom.token(resource=url, **arguments)
            return client.post(
                url, json=call, headers={"Authorization": f"Bearer {token}", **accept}
            )

        yield greet


def test_greets_the_user(anteroom, greet):
    anteroom.add_user("carol")
    assert "Hello, carol!" in greet(user="carol").text


def test_needs_its_scope(greet):
    assert greet(scope=[]).status_code == 403


@pytest.mark.parametrize("flaw", ["expired", "wrong-audience", "bad-signature", "id-token"])
def test_refuses_a_token_with_a_flaw(greet, flaw):
    assert greet(flaw=flaw).status_code == 401
