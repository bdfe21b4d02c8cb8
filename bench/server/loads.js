// Puts a server under load with wrk. Each load resolves to `{ rate, p99, requests }`.

import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";

import { SECRET } from "./contenders.js";

export const CONNECTIONS = 32;

async function wrkAt(origin, connections, seconds, threads, load) {
  const script = path.join(import.meta.dirname, "loads.lua");
  const flags = [
    "-t",
    Math.min(threads, connections),
    "-c",
    connections,
    "-d",
    seconds,
    "--timeout",
    10,
    "-s",
    script,
  ];
  const args = [...flags, origin, "--", ...load].map(String);
  const { stdout } = await promisify(execFile)("wrk", args);
  const result = JSON.parse(stdout.trim().split("\n").at(-1));
  if (result.errors > 0 || result.requests === 0) throw new Error(`requests failed:\n${stdout}`);
  return { rate: result.requests / result.seconds, p99: result.p99, requests: result.requests };
}

/** Several nodes share the connections, and `p99` is the worst one's. */
async function wrk({ origins }, seconds, threads, ...load) {
  const share = CONNECTIONS / origins.length;
  const results = await Promise.all(origins.map((at) => wrkAt(at, share, seconds, threads, load)));
  return results.reduce((one, other) => ({
    rate: one.rate + other.rate,
    p99: Math.max(one.p99, other.p99),
    requests: one.requests + other.requests,
  }));
}

export const tokens = (server, seconds) =>
  wrk(server, seconds, 1, "tokens", server.tokenPath, btoa(`bench:${SECRET}`));

export const registrations = (server, seconds) =>
  wrk(server, seconds, 1, "registrations", server.registrationPath);

/** A flow is two requests, and `p99` is of one. */
export const flowsOf = (clientId) => async (server, seconds) => {
  const result = await wrk(server, seconds, CONNECTIONS, "flows", encodeURIComponent(clientId));
  return { ...result, rate: result.rate / 2 };
};
