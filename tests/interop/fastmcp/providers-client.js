// Signs in at an MCP server and prints what its tool `claims` answers. It is a program of its own
// because Node reads NODE_EXTRA_CA_CERTS only at its start.
// Usage: node providers-client.js URL [CLIENT_AS_JSON], beside an auto-approving Anteroom.

import assert from "node:assert/strict";

import { Person } from "../../support/person.js";
import { Application, REDIRECT_URL } from "../mcp/application.js";
import { sdk2 } from "../mcp/sdks.js";

/** A proxy sends the browser to Anteroom, which sends it back to the proxy. */
class Traveller extends Person {
  async authorize(url) {
    if (url.href.startsWith(REDIRECT_URL)) return url;
    const page = await this.open(url);
    return this.authorize(page.leavesTo ?? assert.fail(`stopped at ${page.address}: ${page.text}`));
  }
}

const [url, client] = process.argv.slice(2);
const app = new Application({ after() {} }, sdk2, url, { client: client && JSON.parse(client) });
app.person = new Traveller();
await app.connect();
console.log(JSON.stringify(await app.call("claims")));
await app.client.close();
