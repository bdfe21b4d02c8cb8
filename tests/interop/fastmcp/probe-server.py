"""A fastmcp server for the probe, protected in the way that the first argument names."""

import os
import sys

from fastmcp import FastMCP
from fastmcp.server.auth import OAuthProxy, RemoteAuthProvider
from fastmcp.server.auth.oidc_proxy import OIDCProxy
from fastmcp.server.auth.providers.introspection import IntrospectionTokenVerifier
from fastmcp.server.auth.providers.jwt import JWTVerifier
from key_value.aio.stores.memory import MemoryStore
from pydantic import AnyHttpUrl

ISSUER, PORT = os.environ["ANTEROOM_ISSUER"], int(os.environ["PORT"])
CLIENT_ID, CLIENT_SECRET = os.environ["CLIENT_ID"], os.environ["CLIENT_SECRET"]
BASE = f"http://127.0.0.1:{PORT}"


def verifier(**options):
    return JWTVerifier(jwks_uri=f"{ISSUER}/jwks", issuer=ISSUER, audience=f"{BASE}/mcp", **options)


def remote(token_verifier, issuer=ISSUER):
    return RemoteAuthProvider(token_verifier, authorization_servers=[issuer], base_url=BASE)


def scope_on_provider():
    auth = remote(verifier())
    auth.required_scopes = ["mcp:read"]
    return auth


def oauth_proxy(**options):
    return OAuthProxy(
        upstream_authorization_endpoint=f"{ISSUER}/authorize",
        upstream_token_endpoint=f"{ISSUER}/token",
        upstream_client_id=CLIENT_ID,
        upstream_client_secret=CLIENT_SECRET,
        token_verifier=verifier(required_scopes=["mcp:read"]),
        base_url=BASE,
        client_storage=MemoryStore(),
        **options,
    )


WAYS = {
    "jwt": lambda: remote(verifier()),
    "jwt-with-scope": lambda: remote(verifier(required_scopes=["mcp:read"])),
    "scope-on-provider": scope_on_provider,
    "any-http-url": lambda: remote(verifier(), AnyHttpUrl(ISSUER)),
    "introspection": lambda: remote(
        IntrospectionTokenVerifier(
            introspection_url=f"{ISSUER}/introspect",
            client_id=CLIENT_ID,
            client_secret=CLIENT_SECRET,
        )
    ),
    "oauth-proxy": oauth_proxy,
    "oauth-proxy-without-consent": lambda: oauth_proxy(require_authorization_consent=False),
    "oidc-proxy": lambda: OIDCProxy(
        config_url=f"{ISSUER}/.well-known/openid-configuration",
        client_id=CLIENT_ID,
        client_secret=CLIENT_SECRET,
        base_url=BASE,
        required_scopes=["mcp:read"],
        client_storage=MemoryStore(),
    ),
}

server = FastMCP("probed", auth=WAYS[sys.argv[1]]())


@server.tool
def greet() -> str:
    return "Hello"


server.run(transport="http", host="127.0.0.1", port=PORT, show_banner=False)
