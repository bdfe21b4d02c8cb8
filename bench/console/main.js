// Times the real window on a full data folder, and prints a Markdown table.

import { existsSync } from "node:fs";
import { cpus } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";

import { startAnteroom } from "../../tests/support/anteroom.js";
import { builtProgram } from "../../tests/support/programs.js";
import { startDesktop } from "../../tests/window/support/desktop.js";
import { openWindow } from "../../tests/window/support/window.js";
import { everyCase } from "./cases.js";
import { fill } from "./fill.js";
import { stopwatch } from "./stopwatch.js";

const TARGET_MS = 100;
const USAGE = `Usage: ./x bench console [--clients N] [--runs N] [--data DIR] [--debug]

  --clients  How many clients to make; each leaves at least one event (default 100000)
  --runs     How often to time each action (default 15)
  --data     A data folder to keep. It is filled only if it is new
  --debug    Time the debug build, which the tests use, instead of the release build`;

const { values: flags } = parseArgs({
  options: {
    clients: { type: "string", default: "100000" },
    runs: { type: "string", default: "15" },
    data: { type: "string" },
    debug: { type: "boolean" },
    help: { type: "boolean" },
  },
});
const profile = flags.debug ? "debug" : "release";
const number = (value) => Math.round(value).toLocaleString("en");

function count(name) {
  if (!/^[1-9]\d*$/.test(flags[name])) throw new Error(`--${name} takes a whole number above 0`);
  return Number(flags[name]);
}

async function fillFolder(data, clients) {
  const env = { OAUTH_DCR_RATE_LIMIT: "0", OAUTH_DCR_MAX_CLIENTS: String(clients) };
  const anteroom = await startAnteroom({ data, env, program: builtProgram(profile, "anteroom") });
  await fill(anteroom, clients).finally(anteroom.stop);
}

async function describe(admin) {
  const total = async (operation) => (await admin(operation, { query: { limit: 1 } })).total;
  const [clients, flows, audit] = await Promise.all(
    ["list_clients", "list_flows", "list_audit"].map(total),
  );
  return (
    `${number(clients)} clients, ${number(flows)} flows and ${number(audit)} audit entries; ` +
    `${profile} build on ${cpus().length} cores of ${cpus()[0].model}`
  );
}

async function time(window, { from, step }, runs) {
  const times = [];
  while (times.length < runs) {
    for (const before of from) await window.evaluate(stopwatch, ...before);
    times.push(await window.evaluate(stopwatch, ...step));
  }
  times.sort((a, b) => a - b);
  return { median: times[Math.floor(runs / 2)], slowest: times.at(-1) };
}

async function main() {
  const [clients, runs] = [count("clients"), count("runs")];
  const desktop = await startDesktop();
  try {
    const data = path.resolve(flags.data ?? path.join(desktop.home, "data"));
    if (!existsSync(path.join(data, "anteroom.db"))) await fillFolder(data, clients);
    // A folder that is kept must not lose its unused registrations to the collector.
    const settings = { ANTEROOM_DATA: data, OAUTH_DCR_UNUSED_TTL: "365d" };
    const window = await openWindow(desktop, settings, builtProgram(profile, "anteroom-desktop"));
    const { admin } = await window.server();

    console.log(`${await describe(admin)}; ${runs} runs each.\n`);
    console.log(`| Action | Median, ms | Slowest, ms | Median within ${TARGET_MS} ms |`);
    console.log("|---|--:|--:|---|");
    for (const timed of await everyCase(admin)) {
      const { median, slowest } = await time(window, timed, runs);
      const verdict = median <= TARGET_MS ? "yes" : "no";
      console.log(`| ${timed.title} | ${number(median)} | ${number(slowest)} | ${verdict} |`);
    }
  } finally {
    await desktop.stop();
  }
}

if (flags.help) console.log(USAGE);
else await main();
