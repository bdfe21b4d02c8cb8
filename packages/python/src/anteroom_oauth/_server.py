import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, cast

from ._admin import AnteroomError, call_admin
from ._process import ServerProcess
from ._types import Client, Event, Fault, Flaw

Settings = Mapping[str, str | int | bool | Sequence[str] | None]

#: The pytest plugin asks each of these for its refusals.
running: list["Anteroom"] = []


def _words(value: str | Sequence[str]) -> list[str]:
    return [value] if isinstance(value, str) else list(value)


def _given(**members: object) -> dict[str, object]:
    return {name: value for name, value in members.items() if value is not None}


def start(
    settings: Settings | None = None, config: str | os.PathLike[str] | None = None
) -> "Anteroom":
    """Starts a server on a free port. It keeps all in memory, and approves every sign-in.

    `config` is the path of an `anteroom.toml`. Settings in the environment are ignored, so that
    tests run alike everywhere.
    """
    flags = [] if config is None else [f"--config={os.fspath(config)}"]
    for name, value in (settings or {}).items():
        if value is None:
            continue
        text = str(value).lower() if isinstance(value, (int, float)) else ",".join(_words(value))
        flags.append(f"--set={name}={text}")
    return Anteroom(ServerProcess(flags))


class Anteroom:
    """A running throwaway server, from `start`. As a context manager, it stops at the end."""

    def __init__(self, process: ServerProcess) -> None:
        self._process = process
        self.issuer: str = process.addresses["issuer"]
        #: The URL of the sample MCP server.
        self.mcp: str = process.addresses["mcp"]
        #: The console's address for a browser. It holds the admin token.
        self.console: str = process.addresses["console"]
        self._last_refusals = ""
        running.append(self)

    def admin(self, operation: str, /, **arguments: object) -> Any:
        """Calls any operation of the admin API."""
        if self not in running:
            raise AnteroomError("This Anteroom has been stopped.")
        return call_admin(self.console, operation, arguments)

    def token(
        self,
        *,
        user: str | None = None,
        client: str | None = None,
        scope: str | Sequence[str] | None = None,
        resource: str | None = None,
        audience: str | Sequence[str] | None = None,
        ttl: str | None = None,
        claims: Mapping[str, object] | None = None,
        flaw: Flaw | None = None,
    ) -> str:
        """Mints an access token: by default alice's, with the read scopes, for the sample server.

        An empty `scope` is none. `audience` is any text, and `ttl` a span such as `5m`.
        """
        request = _given(
            user=user,
            client_id=client,
            scope=None if scope is None else " ".join(_words(scope)),
            resource=resource,
            audience=None if audience is None else _words(audience),
            ttl=ttl,
            claims=None if claims is None else dict(claims),
            flaw=flaw,
        )
        return cast(str, self.admin("issue_token", request=request)["access_token"])

    def add_user(
        self,
        id: str,
        *,
        name: str | None = None,
        email: str | None = None,
        subject: str | None = None,
        claims: Mapping[str, object] | None = None,
    ) -> None:
        """Adds a test user, whom `login_hint` picks at sign-in. alice and bob exist already."""
        self.admin("add_user", id=id, draft=_given(name=name, email=email))
        if draft := _given(subject=subject, claims=None if claims is None else dict(claims)):
            try:
                self.admin("set_claims", owner={"user": id}, draft=draft)
            except AnteroomError:
                self.admin("remove_user", id=id)
                raise

    def add_client(self, **metadata: object) -> Client:
        """Registers a user-defined client, by its RFC 7591 members."""
        return cast(Client, self.admin("add_client", draft=metadata))

    def add_fault(
        self,
        name: Fault,
        *,
        times: int | None = None,
        client_id: str | None = None,
        delay: str | None = None,
    ) -> None:
        """Makes the server misbehave."""
        limits = _given(times=times, client_id=client_id, delay=delay)
        self.admin("add_fault", name=name, limits=limits)

    def clear_faults(self) -> None:
        self.admin("clear_faults")

    def activity(
        self, *, client_id: str | None = None, after: int | None = None, limit: int | None = None
    ) -> list[Event]:
        """The requests that the server has answered, oldest first."""
        query = _given(client_id=client_id, after=after, limit=limit)
        return cast(list[Event], self.admin("list_events", query=query))

    def explain_refusals(self, after: int = 0) -> str:
        """The latest 20 refusals after the event `after`, each with its reason and fix."""
        if self not in running:
            return self._last_refusals
        return self._process.command("activity", "--refused", "--limit=20", f"--after={after}")

    def stop(self) -> None:
        """Stops the server. It also stops when this process ends, in whatever way."""
        if self in running:
            self._last_refusals = self.explain_refusals()
            running.remove(self)
            self._process.stop()

    def __enter__(self) -> "Anteroom":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure and (refusals := self.explain_refusals()):
                print(f"Requests that Anteroom refused:\n{refusals}", file=sys.stderr)
        finally:
            self.stop()
