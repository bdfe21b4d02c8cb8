"""The parts of the admin API's types that tests use most. Its OpenAPI document has them whole."""

from typing import Any, Literal, TypedDict

Flaw = Literal[
    "expired",
    "not-yet-valid",
    "wrong-issuer",
    "wrong-audience",
    "no-audience",
    "bad-signature",
    "unsigned",
    "unknown-key",
    "id-token",
]

Fault = Literal[
    "token-503",
    "token-slow",
    "token-malformed",
    "refresh-rejected",
    "short-tokens",
    "client-forgotten",
    "consent-denied",
    "wrong-iss",
    "no-iss",
    "wrong-state",
    "no-cimd",
    "no-dcr",
    "oidc-discovery-only",
    "no-resource-metadata",
    "no-metadata-pointer",
    "endless-step-up",
    "jwks-503",
    "jwks-slow",
    "introspect-503",
    "resource-mismatch",
    "issuer-mismatch",
    "iss-normalized",
    "no-iss-promise",
    "no-pkce",
    "moved-resource-metadata",
    "token-expired",
    "narrow-challenge",
    "kept-refresh-token",
]


class _Secret(TypedDict, total=False):
    #: Absent for a public client.
    client_secret: str


class Client(_Secret):
    client_id: str
    redirect_uris: list[str]
    grant_types: list[str]
    token_endpoint_auth_method: str


class Event(TypedDict):
    """One request, and what became of it."""

    id: int
    flow_id: int
    endpoint: str
    outcome: Literal["accepted", "warned", "challenged", "refused"]
    #: A refusal's code, such as `redirect_uri.not_registered`.
    reason: str | None
    summary: str
    client_id: str | None
    client_name: str | None
    user: str | None
    checks: list[dict[str, Any]]
    request: dict[str, Any]
    response: dict[str, Any]
