import json
from typing import get_args
from urllib.parse import urlencode, urlsplit
from urllib.request import Request, urlopen

import anteroom_oauth
import jwt
import pytest


def claims(token):
    return jwt.decode(token, options={"verify_signature": False})


@pytest.mark.parametrize("kind", ["user-defined", "dcr", "cimd"])
def test_each_mechanism_works(anteroom, kind):
    assert anteroom.admin("try_mechanism", kind=kind)["succeeded"]


@pytest.mark.anteroom(settings={"OAUTH_ACCESS_TOKEN_TTL": "1m", "OAUTH_CIMD_ENABLED": False})
def test_tokens_are_as_asked_under_the_marks_settings(anteroom):
    url = "http://localhost:3000/mcp"
    asked = {"user": "bob", "scope": ["mcp:read"], "resource": url, "claims": {"roles": ["admin"]}}
    token = claims(anteroom.token(**asked))
    assert (token["sub"], token["scope"], token["aud"]) == ("bob", "mcp:read", url)
    assert (token["roles"], token["exp"] - token["iat"]) == (["admin"], 60)
    assert "scope" not in claims(anteroom.token(scope=[]))
    assert not anteroom.admin("status")["cimd_enabled"]


def test_activity_has_the_refusal_of_a_flawed_token(anteroom):
    headers = {"Authorization": f"Bearer {anteroom.token(flaw='expired')}"}
    with pytest.raises(OSError, match="401"):
        urlopen(Request(anteroom.mcp, headers=headers))
    assert "expired" in anteroom.activity()[-1]["reason"]


def test_a_user_is_added_whole_or_not_at_all(anteroom):
    with pytest.raises(anteroom_oauth.AnteroomError, match="exp") as refused:
        anteroom.add_user("carol", claims={"exp": 1})
    assert refused.value.code == "invalid"
    anteroom.add_user("carol", subject="auth0|1", claims={"tenant": "acme"})
    token = claims(anteroom.token(user="carol"))
    assert (token["sub"], token["tenant"]) == ("auth0|1", "acme")


def test_clients_and_faults(anteroom):
    client = anteroom.add_client(client_name="Job", grant_types=["client_credentials"])
    form = {name: client[name] for name in ("client_id", "client_secret")}
    body = urlencode({**form, "grant_type": "client_credentials"}).encode()
    anteroom.add_fault("token-503")
    with pytest.raises(OSError, match="503"):
        urlopen(f"{anteroom.issuer}/token", body)
    anteroom.clear_faults()
    assert json.load(urlopen(f"{anteroom.issuer}/token", body))["access_token"]


def test_start_reads_a_config_file_and_stops_with_its_block(tmp_path):
    config = tmp_path / "anteroom.toml"
    with pytest.raises(anteroom_oauth.AnteroomError, match=r"anteroom\.toml"):
        anteroom_oauth.start(config=config)
    config.write_text('[[users]]\nid = "dana"')
    with anteroom_oauth.start(config=config) as server:
        assert claims(server.token(user="dana"))["sub"] == "dana"
    with pytest.raises(OSError, match="refused"):
        urlopen(server.issuer)
    with pytest.raises(anteroom_oauth.AnteroomError, match="has been stopped"):
        server.token()


def test_the_types_agree_with_the_openapi_document(anteroom):
    console = urlsplit(anteroom.console)
    headers = {"Authorization": console.fragment.replace("token=", "Bearer ")}
    answer = urlopen(Request(f"http://{console.netloc}/api/openapi.json", headers=headers))
    schemas = json.load(answer)["components"]["schemas"]
    assert list(get_args(anteroom_oauth.Flaw)) == schemas["TokenFlaw"]["enum"]
    assert list(get_args(anteroom_oauth.Fault)) == schemas["Fault"]["enum"]
    assert anteroom_oauth.Event.__annotations__.keys() <= schemas["Event"]["properties"].keys()
