"""Keeps generated arguments from leading the server to other hosts or files."""

import os

import schemathesis

CONFINED = {
    "/api/probe": ("url", os.environ["OWN_MCP"]),
    "/api/probe_with": ("url", os.environ["OWN_MCP"]),
    "/api/back_up": ("path", os.environ["OWN_BACKUP"]),
    "/api/restore": ("path", os.environ["OWN_BACKUP"]),
}


@schemathesis.hook
def before_call(context, case, kwargs):
    member, value = CONFINED.get(case.path, (None, None))
    if member and isinstance(case.body, dict) and isinstance(case.body.get(member), str):
        case.body[member] = value
