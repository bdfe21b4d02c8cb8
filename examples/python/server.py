"""An MCP server that lets in whoever has a token from Anteroom."""

import os

import anyio
import jwt
from mcp.server.auth.middleware.auth_context import get_access_token
from mcp.server.auth.provider import AccessToken
from mcp.server.auth.settings import AuthSettings
from mcp.server.mcpserver import MCPServer

ISSUER = os.environ.get("ANTEROOM_ISSUER", "http://localhost:7591")
PORT = int(os.environ.get("PORT", "3000"))
RESOURCE = f"http://localhost:{PORT}/mcp"
SCOPES = ["mcp:read"]

keys = jwt.PyJWKClient(f"{ISSUER}/jwks")


class Verifier:
    """RFC 9068 §4. The audience check is what keeps out tokens meant for other servers."""

    async def verify_token(self, token: str) -> AccessToken | None:
        try:
            key = await anyio.to_thread.run_sync(keys.get_signing_key_from_jwt, token)
            verified = jwt.decode_complete(
                token,
                key,
                algorithms=["RS256", "ES256"],
                issuer=ISSUER,
                audience=RESOURCE,
                options={"require": ["exp"]},
            )
        except jwt.PyJWTError:
            return None
        if verified["header"].get("typ") not in ("at+jwt", "application/at+jwt"):
            return None
        claims = verified["payload"]
        return AccessToken(
            token=token,
            client_id=claims["client_id"],
            scopes=claims.get("scope", "").split(),
            expires_at=claims["exp"],
            resource=RESOURCE,
            subject=claims["sub"],
        )


# From these settings the SDK serves the 401 challenge and the metadata (RFC 9728).
server = MCPServer(
    "greeter",
    token_verifier=Verifier(),
    auth=AuthSettings(
        # These are plain strings, because AnyHttpUrl would add a slash to the issuer.
        issuer_url=ISSUER,  # type: ignore[arg-type]
        resource_server_url=RESOURCE,  # type: ignore[arg-type]
        required_scopes=SCOPES,
        scopes_supported=SCOPES,
        validate_token_resource=True,
    ),
)


@server.tool(structured_output=False)
def greet() -> str:
    """Greets the user who signed in."""
    token = get_access_token()
    assert token, "the SDK lets no request through without one"
    return f"Hello, {token.subject}!"


if __name__ == "__main__":
    server.run("streamable-http", port=PORT, stateless_http=True)
