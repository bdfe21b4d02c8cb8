// Anteroom's release build beside oidc-provider, and beside itself with 100,000 clients and on PostgreSQL.

import { execFileSync } from "node:child_process";
import { cp, mkdir, mkdtemp } from "node:fs/promises";
import { createServer } from "node:http";
import { cpus } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";

import { startDocumentHost } from "../../tests/support/document-host.js";
import { listenOnLoopback } from "../../tests/support/loopback.js";
import { removeFolder, targetFolder } from "../../tests/support/programs.js";
import { accessToken, anteroom, anteroomWith, peer, start, startTeam } from "./contenders.js";
import { callsOf, CONNECTIONS, delay, flows, refreshes, registrations, tokens } from "./loads.js";

const { values: flags } = parseArgs({
  options: {
    seconds: { type: "string", default: "5" },
    rounds: { type: "string", default: "3" },
    only: { type: "string" },
  },
});
const [SECONDS, ROUNDS] = [flags.seconds, flags.rounds].map(Number);
// Seconds, in which the peer's hot code is compiled.
const WARM_UP = 5;
const STARTS = 21;

// Not the system's temporary folder, which may be in memory.
const scratch = await mkdtemp(path.join(targetFolder, "bench-"));
let folders = 0;
const host = await startDocumentHost();

/** A new folder, or a copy of `from`. */
async function folderFor(contender, from, config) {
  const folder = path.join(scratch, String(folders++));
  await (from ? cp(from, folder, { recursive: true }) : mkdir(folder, { mode: 0o700 }));
  contender.prepare(folder, config);
  // Otherwise the server's first commit waits until the copy is on disk.
  execFileSync("sync");
  return folder;
}

async function using({ contender, from, config, nodes, ...options }, measure) {
  const folder = await folderFor(contender, from, config);
  const server = await (nodes
    ? startTeam(contender, nodes, { folder, ...options })
    : start(contender, { folder, ...options }));
  const result = await measure(server);
  await server.stop();
  await removeFolder(folder);
  return result;
}

/** The median of each figure for each side. Sides take turns, so that drift hits both alike. */
async function compare(sides, rounds, measure, options) {
  const results = sides.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, side] of sides.entries()) {
      results[index].push(await using({ ...side, ...options }, measure));
    }
  }
  const median = (list) => list.sort((a, b) => a - b)[list.length >> 1];
  return (figure) => results.map((list) => median(list.map((result) => result[figure])));
}

const under = (load) => async (server) => {
  await load(server, WARM_UP);
  return { ...(await load(server, SECONDS)), peak: server.megabytes("VmHWM") };
};

/** The ratio is of the first side to the last. */
function row(title, values) {
  const shown = values.map((value) => value.toLocaleString("en", { maximumSignificantDigits: 3 }));
  if (values.length > 1) shown.push(`${(values[0] / values.at(-1)).toFixed(2)}×`);
  console.log(`| ${title} | ${shown.join(" | ")} |`);
}

function heading(...sides) {
  const columns = sides.length > 1 ? [...sides, "Ratio"] : sides;
  console.log(`\n| Measure | ${columns.join(" | ")} |\n|---|${"--:|".repeat(columns.length)}`);
}

async function rates(sides, title, load, options) {
  const figure = await compare(sides, ROUNDS, under(load), options);
  row(`${title} a second`, figure("rate"));
  row("… p99 latency, ms", figure("p99"));
  return figure("peak");
}

async function againstThePeer() {
  const sides = [anteroomWith(host), { contender: peer }];
  heading("Anteroom", "oidc-provider");
  const peaks = [
    await rates(sides, "Code flows", flows),
    await rates(sides, "Refreshes", refreshes),
    await rates(sides, "ES256 tokens", tokens, { alg: "ES256" }),
    await rates(sides, "RS256 tokens", tokens),
    await rates(sides, "Registrations", registrations),
  ];
  const idle = (server) => sleep(2000).then(() => ({ idle: server.megabytes("VmRSS") }));
  row("Idle memory, MB", (await compare(sides, ROUNDS, idle))("idle"));
  const highest = (side) => Math.max(...peaks.map((peak) => peak[side]));
  row("Peak memory under load, MB", [highest(0), highest(1)]);
}

async function starts() {
  const firstToken = async (server) => {
    await accessToken(server, "/mcp");
    return { ...server, tokenMs: performance.now() - server.began };
  };
  const underRun = { contender: anteroom, verb: ["run"], flags: ["sleep", "60"] };
  heading("Anteroom", "oidc-provider");
  for (const [title, side] of [
    ["on a new folder", { contender: anteroom }],
    ["under `run`", underRun],
  ]) {
    const figure = await compare([side, { contender: peer }], STARTS, firstToken);
    row(`Start to first answer ${title}, ms`, figure("startMs"));
    row("… to first token, ms", figure("tokenMs"));
  }
}

/** The server behind the gateway answers at once, so that the gateway's own work shows. */
async function mcpCalls() {
  const answer = JSON.stringify({ jsonrpc: "2.0", id: 1, result: { content: [] } });
  const behind = await listenOnLoopback(
    createServer((_, response) =>
      response.setHeader("content-type", "application/json").end(answer),
    ),
  );
  const origin = `http://127.0.0.1:${behind.port}`;
  const config = `[[gateways]]\nname = "bench"\nurl = "${origin}/mcp"\nscope = "mcp:read"\n`;
  const [sides, gateway] = [[{ contender: anteroom, config }], "/gateway/bench"];
  heading("Anteroom");
  await rates(sides, "Calls of the sample server", callsOf("/mcp"));
  await rates(sides, "Calls through a gateway", callsOf(gateway));
  const figure = await compare(sides, ROUNDS, async (server) => {
    const token = await accessToken(server, gateway);
    const through = await delay(server.origin, gateway, token, SECONDS);
    return { added: through - (await delay(origin, "/mcp", token, SECONDS)) };
  });
  row("A gateway's added delay, median, ms", figure("added"));
  await behind.stop();
}

async function filledWith(clients) {
  const folder = await folderFor(anteroom);
  const settings = { OAUTH_DCR_MAX_CLIENTS: String(clients) };
  const server = await start(anteroom, { folder, settings });
  // The cap ends the load with refusals.
  const isFull = async () => {
    const body = JSON.stringify({ redirect_uris: ["http://127.0.0.1/callback"] });
    const answer = await fetch(`${server.origin}/register`, { method: "POST", body });
    return (await answer.json()).reason === "registration.full";
  };
  while (!(await isFull())) await registrations(server, 1).catch(() => {});
  await server.stop();
  return { ...anteroomWith(host), from: folder };
}

async function againstItself() {
  const sides = [await filledWith(100_000), await filledWith(100)];
  heading("100,000 clients", "100 clients");
  await rates(sides, "ES256 tokens", tokens, { alg: "ES256" });
  await rates(sides, "Code flows", flows);
  row("Start to first answer, ms", (await compare(sides, STARTS, (it) => ({ ...it })))("startMs"));
}

async function onPostgres() {
  const sides = [1, 2, 0].map((nodes) => ({ ...anteroomWith(host), nodes }));
  heading("PostgreSQL, 1 node", "2 nodes", "SQLite");
  await rates(sides, "ES256 tokens", tokens, { alg: "ES256" });
  await rates(sides, "RS256 tokens", tokens);
  await rates(sides, "Registrations", registrations);
  await rates(sides, "Code flows", flows);
}

console.log(`${cpus().length} × ${cpus()[0].model}, shared by server and wrk.`);
console.log(`${CONNECTIONS} connections; medians of ${ROUNDS} rounds of ${SECONDS} s.`);
try {
  const tables = {
    peer: againstThePeer,
    start: starts,
    mcp: mcpCalls,
    size: againstItself,
    postgres: onPostgres,
  };
  for (const [name, measure] of Object.entries(tables)) {
    if ((flags.only ?? name) === name) await measure();
  }
} finally {
  await host.stop();
  await removeFolder(scratch);
}
