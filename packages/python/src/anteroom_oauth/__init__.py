"""A throwaway Anteroom for tests."""

from ._admin import AnteroomError
from ._server import Anteroom, start
from ._types import Client, Event, Fault, Flaw

__all__ = ["Anteroom", "AnteroomError", "Client", "Event", "Fault", "Flaw", "start"]
