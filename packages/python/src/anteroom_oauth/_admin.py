"""The admin API. It does without urllib, which would send the token to a configured proxy."""

import json
from collections.abc import Mapping
from contextlib import closing
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit


class AnteroomError(Exception):
    """A start or an operation that Anteroom refused. The message names the cause."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        #: The admin API's error code, such as `invalid`. A failed start has none.
        self.code = code


def call_admin(console_url: str, operation: str, arguments: Mapping[str, object]) -> Any:
    console = urlsplit(console_url)
    headers = {
        "Authorization": f"Bearer {console.fragment.removeprefix('token=')}",
        "Content-Type": "application/json",
    }
    with closing(HTTPConnection(console.netloc)) as connection:
        connection.request("POST", f"/api/{operation}", json.dumps(arguments), headers)
        response = connection.getresponse()
        answer = json.load(response)
    if response.status != 200:
        raise AnteroomError(answer["message"], answer["code"])
    return answer
