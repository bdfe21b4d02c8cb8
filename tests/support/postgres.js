// A real PostgreSQL, which `scripts/postgres.sh` runs until it is stopped.

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";

import { repository } from "./programs.js";

/** `env` has the variables by which Anteroom finds its one database. */
export async function startPostgres(scratch = "") {
  const script = spawn(path.join(repository, "scripts/postgres.sh"), {
    env: { ...process.env, POSTGRES_SCRATCH: scratch },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = once(script, "close");
  const { value } = await createInterface(script.stdout)[Symbol.asyncIterator]().next();
  if (!value) throw new Error("PostgreSQL did not start");
  return {
    env: {
      ANTEROOM_DATABASE_URL: `${value.split(" ")[0]}/postgres?sslmode=disable`,
      ANTEROOM_VAULT_KEY: randomBytes(32).toString("base64"),
    },
    async stop() {
      script.stdin.end();
      await ended;
    },
  };
}
