"""An MCP server behind one of fastmcp's provider classes, which is used as it comes.

Usage: providers.py CLASS, with PORT, ISSUER, CLIENT_ID and CLIENT_SECRET in the environment.
"""

import os
import sys
from urllib.parse import urlsplit

from fastmcp import FastMCP
from fastmcp.server.auth import RemoteAuthProvider
from fastmcp.server.auth.oidc_proxy import OIDCProxy
from fastmcp.server.auth.providers import auth0, aws, azure, introspection, jwt, keycloak, workos
from fastmcp.server.dependencies import get_access_token

PORT = int(os.environ["PORT"])
ISSUER = os.environ["ISSUER"]
CLIENT_ID = os.environ["CLIENT_ID"]
CLIENT_SECRET = os.environ["CLIENT_SECRET"]

BASE_URL = f"http://127.0.0.1:{PORT}"
RESOURCE = f"{BASE_URL}/mcp"
DISCOVERY = f"{ISSUER.rstrip('/')}/.well-known/openid-configuration"
SCOPES = ["mcp:read"]

# A proxy is its clients' authorization server, and itself a client of the provider.
PROXY = {
    "client_id": CLIENT_ID,
    "client_secret": CLIENT_SECRET,
    "base_url": BASE_URL,
    "require_authorization_consent": False,
}


def remote(verifier):
    return RemoteAuthProvider(verifier, authorization_servers=[ISSUER], base_url=BASE_URL)


def tenant():
    issuer = urlsplit(ISSUER)
    return {"base_authority": issuer.netloc, "tenant_id": issuer.path.split("/")[1]}


def verifier(keys):
    return jwt.JWTVerifier(
        jwks_uri=ISSUER + keys, issuer=ISSUER, audience=RESOURCE, required_scopes=SCOPES
    )


PROVIDERS = {
    "JWTVerifier": lambda: remote(verifier("/jwks")),
    "JWTVerifier for Okta": lambda: remote(verifier("/v1/keys")),
    "IntrospectionTokenVerifier": lambda: remote(
        introspection.IntrospectionTokenVerifier(
            introspection_url=f"{ISSUER}/introspect",
            client_id=CLIENT_ID,
            client_secret=CLIENT_SECRET,
            audience=RESOURCE,
            required_scopes=SCOPES,
        )
    ),
    "KeycloakAuthProvider": lambda: keycloak.KeycloakAuthProvider(
        realm_url=ISSUER, base_url=BASE_URL, audience=RESOURCE, required_scopes=SCOPES
    ),
    "AuthKitProvider": lambda: workos.AuthKitProvider(
        authkit_domain=ISSUER, base_url=BASE_URL, required_scopes=SCOPES
    ),
    "Auth0MCPProvider": lambda: auth0.Auth0MCPProvider(
        config_url=DISCOVERY, base_url=BASE_URL, required_scopes=SCOPES
    ),
    "AzureJWTVerifier": lambda: remote(
        azure.AzureJWTVerifier(client_id=CLIENT_ID, required_scopes=SCOPES, **tenant())
    ),
    "AWSCognitoTokenVerifier": lambda: remote(
        aws.AWSCognitoTokenVerifier(
            jwks_uri=f"{ISSUER}/.well-known/jwks.json",
            issuer=ISSUER,
            audience=CLIENT_ID,
            required_scopes=SCOPES,
        )
    ),
    "Auth0Provider": lambda: auth0.Auth0Provider(
        config_url=DISCOVERY, audience="https://api.example", **PROXY
    ),
    "AzureProvider": lambda: azure.AzureProvider(required_scopes=SCOPES, **tenant(), **PROXY),
    "WorkOSProvider": lambda: workos.WorkOSProvider(
        authkit_domain=ISSUER, required_scopes=["openid", "email"], **PROXY
    ),
    "OIDCProxy": lambda: OIDCProxy(config_url=DISCOVERY, required_scopes=SCOPES, **PROXY),
}

server = FastMCP("providers", auth=PROVIDERS[sys.argv[1]]())


@server.tool
def claims() -> dict:
    return get_access_token().claims


# Showing the banner would ask PyPI for a newer version.
server.run("http", host="127.0.0.1", port=PORT, show_banner=False, stateless_http=True)
