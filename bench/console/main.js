// Times the real window on a full data folder, and prints Markdown tables.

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
import { launch } from "./launch.js";
import { stopwatch } from "./stopwatch.js";

const TARGET_MS = 100;
const LAUNCHES = 3;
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
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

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

async function timeActions(window, runs) {
  const { admin } = await window.server();
  console.log(`${await describe(admin)}; ${runs} runs each.\n`);
  console.log(`| Action | Median, ms | Slowest, ms | Median within ${TARGET_MS} ms |`);
  console.log("|---|--:|--:|---|");
  for (const { title, from, step } of await everyCase(admin)) {
    const times = [];
    while (times.length < runs) {
      for (const before of from) await window.evaluate(stopwatch, ...before);
      times.push(await window.evaluate(stopwatch, ...step));
    }
    const verdict = median(times) <= TARGET_MS ? "yes" : "no";
    row(title, number(median(times)), number(Math.max(...times)), verdict);
  }
}

async function timeLaunches(desktop, program, full) {
  console.log("\n| Launch on | First content, ms | Memory with WebKit's processes, MB |");
  console.log("|---|--:|--:|");
  const fresh = (run) => ({ ANTEROOM_DATA: path.join(desktop.home, `new-${run}`) });
  for (const [title, settings] of [
    ["A new data folder, with the keychain", fresh],
    ["The full data folder", () => full],
  ]) {
    const launches = [];
    while (launches.length < LAUNCHES) {
      launches.push(await launch(desktop, settings(launches.length), program));
    }
    const typical = (figure) => number(median(launches.map((one) => one[figure])));
    row(title, typical("milliseconds"), typical("megabytes"));
  }
}

async function main() {
  const [clients, runs] = [count("clients"), count("runs")];
  const program = builtProgram(profile, "anteroom-desktop");
  const desktop = await startDesktop();
  try {
    const data = path.resolve(flags.data ?? path.join(desktop.home, "data"));
    if (!existsSync(path.join(data, "anteroom.db"))) await fillFolder(data, clients);
    // A folder that is kept must not lose its unused registrations to the collector.
    const full = { ANTEROOM_DATA: data, OAUTH_DCR_UNUSED_TTL: "365d" };
    const window = await openWindow(desktop, full, program);
    await timeActions(window, runs);
    await window.close();
    await timeLaunches(desktop, program, full);
  } finally {
    await desktop.stop();
  }
}

if (flags.help) console.log(USAGE);
else await main();
