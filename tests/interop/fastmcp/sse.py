"""Both ends of the HTTP+SSE transport.

Usage: sse.py serve, with PORT in the environment; or sse.py URL TOKEN, which calls the tool.
"""

import asyncio
import os
import sys

from fastmcp import Client, FastMCP
from fastmcp.client.transports import SSETransport


def serve():
    server = FastMCP("sse")

    @server.tool
    def read() -> str:
        return "read"

    server.run("sse", host="127.0.0.1", port=int(os.environ["PORT"]), show_banner=False)


async def call(url, token):
    async with Client(SSETransport(url, auth=token)) as client:
        print((await client.call_tool("read")).data)


if sys.argv[1] == "serve":
    serve()
else:
    asyncio.run(call(*sys.argv[1:]))
