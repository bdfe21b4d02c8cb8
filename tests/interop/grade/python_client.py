"""An application on the Python SDK, as `grade` runs it."""

import asyncio
import sys

import httpx2
from mcp import Client
from mcp.client.oauth import BrowserAuth


async def browse(url):
    async with httpx2.AsyncClient(follow_redirects=True, trust_env=False) as browser:
        await browser.get(url)


async def main(url):
    async with asyncio.TaskGroup() as tabs:

        async def open_url(address):
            tabs.create_task(browse(address))

        async with Client(url, auth=BrowserAuth("Python client", open_url=open_url)) as client:
            for _ in range(3):
                await client.call_tool("whoami", {})
            await client.call_tool("add_note", {"text": "a note"})


asyncio.run(main(sys.argv[1]))
