// Puts a server under load with wrk. Each load resolves to `{ rate, p99, requests }`.

import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";

import { accessToken, SECRET } from "./contenders.js";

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
  return { ...result, rate: result.requests / result.seconds };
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

async function signingIn(load, server, seconds) {
  const { path, clientId, cookie = "none=" } = await server.signIn(server);
  return wrk(server, seconds, CONNECTIONS, load, path, encodeURIComponent(clientId), cookie);
}

/** A flow is two requests, and `p99` is of one. */
export async function flows(server, seconds) {
  const result = await signingIn("flows", server, seconds);
  return { ...result, rate: result.rate / 2 };
}

/** Each connection signs in once, which is not counted, and then follows its own chain. */
export async function refreshes(server, seconds) {
  const result = await signingIn("refreshes", server, seconds);
  return { ...result, rate: result.rate * (1 - (2 * CONNECTIONS) / result.requests) };
}

export const callsOf = (route) => async (server, seconds) =>
  wrk(server, seconds, 1, "calls", route, await accessToken(server, route));

/** The median time of a tool call, in milliseconds, when one follows another. */
export async function delay(origin, route, token, seconds) {
  return (await wrkAt(origin, 1, seconds, 1, ["calls", route, token])).median;
}
