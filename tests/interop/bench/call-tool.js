// A program that signs in and calls a tool, for tests that need the client in a process of its own.
// Usage: node call-tool.js TOOL [PATH], with the server in ANTEROOM_MCP.

import { connect } from "../mcp/application.js";
import { sdk2 } from "../mcp/sdks.js";

const [tool, path = ""] = process.argv.slice(2);
const url = new URL(path, process.env.ANTEROOM_MCP);
const app = await connect({ after() {} }, sdk2, url);
const answer = await app.call(tool);
await app.client.close();
console.log(JSON.stringify({ url, answer, consents: app.person.consents.length }));
