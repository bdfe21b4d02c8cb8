// Holds a steady, mixed load on one server, and prints its memory and disk as time goes by.

import { mkdtemp, readdir, stat } from "node:fs/promises";
import { Agent, request } from "node:http";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";

import { removeFolder, targetFolder } from "../../tests/support/programs.js";
import { anteroom, SECRET, start } from "./contenders.js";

const { values: flags } = parseArgs({ options: { minutes: { type: "string", default: "12" } } });
const ROUNDS_A_SECOND = 200;

const folder = await mkdtemp(path.join(targetFolder, "soak-"));
anteroom.prepare(folder);
// A week's wait for collection, shortened to fit the run.
const settings = { OAUTH_DCR_UNUSED_TTL: "30s" };
const server = await start(anteroom, { folder, alg: "ES256", settings });
const agent = new Agent({ keepAlive: true, maxSockets: 32 });

function send(status, route, body, headers) {
  return new Promise((resolve, reject) => {
    const options = { method: body ? "POST" : "GET", agent, headers };
    const sent = request(server.origin + route, options, async (response) => {
      const text = (await response.toArray()).join("");
      if (response.statusCode === status) resolve(text);
      else reject(new Error(`${route} answered ${response.statusCode}: ${text}`));
    });
    sent.on("error", reject).end(body);
  });
}

/** Five requests, of which all but the last two are what a stranger can send. */
async function round(serial) {
  const metadata = { client_name: `Client ${serial}`, redirect_uris: ["http://127.0.0.1/cb"] };
  const { client_id } = JSON.parse(await send(201, "/register", JSON.stringify(metadata)));
  const challenge = `code_challenge_method=S256&code_challenge=${"A".repeat(43)}`;
  await send(200, `/authorize?response_type=code&client_id=${client_id}&${challenge}`);
  await send(400, "/token", `grant_type=refresh_token&refresh_token=x&client_id=no-${serial}`);

  const credentials = `grant_type=client_credentials&client_id=bench&client_secret=${SECRET}`;
  const { access_token } = JSON.parse(await send(200, "/token", credentials));
  await send(200, "/mcp", JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" }), {
    accept: "application/json, text/event-stream",
    authorization: `Bearer ${access_token}`,
    "content-type": "application/json",
  });
}

async function megabytesOnDisk() {
  const files = await Promise.all((await readdir(folder)).map((it) => stat(path.join(folder, it))));
  return files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
}

let [begun, finished] = [0, 0];
const began = performance.now();
console.log("| Minute | Requests | Memory, MB | Disk, MB |\n|--:|--:|--:|--:|");
for (let minute = 1; minute <= Number(flags.minutes); minute++) {
  while (performance.now() - began < minute * 60_000) {
    const due = ((performance.now() - began) / 1000) * ROUNDS_A_SECOND;
    while (begun < due && begun - finished < 200) round(begun++).then(() => finished++);
    await sleep(10);
  }
  const figures = [minute, finished * 5, server.megabytes("VmRSS"), await megabytesOnDisk()];
  console.log(`| ${figures.map((it) => Math.round(it).toLocaleString("en")).join(" | ")} |`);
}
while (finished < begun) await sleep(10);
agent.destroy();
await server.stop();
await removeFolder(folder);
