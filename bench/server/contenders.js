// Starts either server as a process of its own, and watches it from outside.

import { spawn } from "node:child_process";
import { generateKeyPairSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { listenOnLoopback } from "../../tests/support/loopback.js";
import { startPostgres } from "../../tests/support/postgres.js";
import { builtProgram, environment } from "../../tests/support/programs.js";

export const SECRET = randomBytes(32).toString("hex");

const CONFIG = `[[clients]]
client_id = "bench"
grant_types = ["client_credentials"]
client_secret_env = "BENCH_SECRET"
`;

/** `folder` holds what a contender needs, and is Anteroom's data folder. */
export const anteroom = {
  tokenPath: "/token",
  registrationPath: "/register",
  prepare: (folder, more = "") => writeFileSync(path.join(folder, "anteroom.toml"), CONFIG + more),
  command: ({ folder, port, alg, flags = [], verb = ["--data", folder, "serve"] }) => ({
    program: builtProgram("release", "anteroom"),
    args: [...verb, "--port", port, ...flags],
    env: {
      ANTEROOM_CONFIG: path.join(folder, "anteroom.toml"),
      ANTEROOM_SECRETS: "file",
      OAUTH_SIGNING_ALG: alg,
      OAUTH_DCR_RATE_LIMIT: "0",
      OAUTH_DCR_MAX_CLIENTS: "10000000",
    },
  }),
};

/** With a CIMD client that `host` publishes, whose sign-ins are approved with no page. */
export function anteroomWith(host) {
  const clientId = host.publish("/client.json");
  return {
    contender: { ...anteroom, signIn: () => ({ path: "/authorize", clientId }) },
    flags: ["--auto-approve"],
    settings: host.env,
  };
}

/** Nodes on a new PostgreSQL database. wrk sends each its share, so no proxy takes a core. */
export async function startTeam(contender, nodes, { folder, settings, ...options }) {
  // PostgreSQL's own user cannot enter a home folder, and /var/tmp is on disk.
  const postgres = await startPostgres("/var/tmp");
  const all = { ...settings, ...postgres.env, ANTEROOM_ISSUER: "http://localhost" };
  const servers = [];
  while (servers.length < nodes)
    servers.push(await start(contender, { folder, settings: all, ...options }));
  return {
    ...servers[0],
    origins: servers.map((server) => server.origin),
    async stop() {
      for (const server of servers) await server.stop();
      await postgres.stop();
    },
  };
}

/** It is given its keys, while Anteroom makes its own at a first start. */
export const peer = {
  tokenPath: "/token",
  registrationPath: "/reg",
  /** Its codes need a session, so the user signs in once. */
  async signIn({ origin }) {
    const jar = new Map();
    const cookie = () => [...jar.values()].join("; ");
    let url = `/auth?response_type=code&client_id=app&scope=openid&code_challenge_method=S256&code_challenge=${"A".repeat(43)}`;
    while (!jar.has("_session")) {
      const options = { redirect: "manual", headers: { cookie: cookie() } };
      const { headers } = await fetch(new URL(url, origin), options);
      for (const line of headers.getSetCookie()) jar.set(line.split("=")[0], line.split(";")[0]);
      url = headers.get("location");
    }
    return { path: "/auth", clientId: "app", cookie: jar.get("_session") };
  },
  prepare(folder) {
    const pairs = [
      generateKeyPairSync("rsa", { modulusLength: 2048 }),
      generateKeyPairSync("ec", { namedCurve: "P-256" }),
    ];
    const keys = pairs.map(({ privateKey }) => privateKey.export({ format: "jwk" }));
    writeFileSync(path.join(folder, "keys.json"), JSON.stringify({ keys }));
  },
  command: ({ folder, port, alg }) => ({
    program: path.join(import.meta.dirname, "node_modules/node/bin/node"),
    args: [path.join(import.meta.dirname, "peer.js"), port, alg, path.join(folder, "keys.json")],
    env: { NODE_ENV: "production" },
  }),
};

async function freePort() {
  const listener = await listenOnLoopback(createServer());
  await listener.stop();
  return String(listener.port);
}

function answers(url) {
  return new Promise((resolve) => {
    const request = get(url, { agent: false }, (response) => {
      response.resume().on("end", () => resolve(response.statusCode === 200));
    });
    request.on("error", () => resolve(false));
  });
}

/** By client credentials, for one of the server's own routes. */
export async function accessToken({ origin, tokenPath }, route) {
  const resource = origin.replace("127.0.0.1", "localhost") + route;
  const answer = await fetch(origin + tokenPath, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`bench:${SECRET}`)}` },
    body: new URLSearchParams({ grant_type: "client_credentials", scope: "mcp:read", resource }),
  });
  if (!answer.ok) throw new Error(`no token: ${await answer.text()}`);
  return (await answer.json()).access_token;
}

export async function start(contender, { folder, alg = "RS256", settings, ...options }) {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const { program, args, env } = contender.command({ folder, port, alg, ...options });

  const began = performance.now();
  const child = spawn(program, args, {
    env: environment({ ...env, ...settings, BENCH_SECRET: SECRET }),
    stdio: ["ignore", "ignore", "pipe"],
  });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const terminate = () => child.kill();
  process.once("exit", terminate);
  while (!(await answers(`${origin}/.well-known/openid-configuration`))) {
    if (child.exitCode !== null) throw new Error(`${program} did not start:\n${log}`);
    await sleep(2);
  }

  return {
    ...contender,
    origin,
    origins: [origin],
    began,
    startMs: performance.now() - began,

    /** `VmRSS` is resident memory now, and `VmHWM` its peak. */
    megabytes(field) {
      const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
      return Number(status.match(new RegExp(`${field}:\\s+(\\d+)`))[1]) / 1024;
    },

    async stop() {
      process.off("exit", terminate);
      terminate();
      await once(child, "close");
    },
  };
}
