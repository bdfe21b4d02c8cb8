#!/usr/bin/env bash
# Starts an MCP server with the command given, and tests its authorization. Run it under
# `anteroom run`, which sets ANTEROOM_ISSUER for the server and leads `anteroom` to the same place.
set -euo pipefail
url=http://localhost:${PORT:-3000}/mcp

# In a process group of its own, so that whatever it starts is stopped with it.
set -m
"$@" </dev/null &
trap 'kill -- -$!' EXIT
set +m
curl --silent --retry 60 --retry-connrefused --retry-delay 1 --output /dev/null "$url"

# Signs in by each mechanism, then sends tokens that have to be refused.
anteroom probe "$url" --junit "${JUNIT:-probe.xml}"

# Tests of your own need no sign-in: they can mint a token.
token=$(anteroom token --user carol --resource "$url")
curl --silent --show-error "$url" \
  --header "Authorization: Bearer $token" \
  --header 'Content-Type: application/json' \
  --header 'Accept: application/json, text/event-stream' \
  --data '{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "greet"}}' |
  grep 'Hello, carol'
