// The admin API. It does without `fetch`, which tests often replace or intercept.

import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";

import type { AdminError, Checks, ErrorCode, Operations } from "./bindings.js";

/** An operation that Anteroom refused. The message names the cause. */
export class AnteroomError extends Error {
  override name = "AnteroomError";
  readonly code: ErrorCode;
  readonly checks: Checks;

  constructor({ code, message, checks }: AdminError) {
    super(message);
    this.code = code;
    this.checks = checks;
  }
}

/** An operation's arguments. Those that may be `null` may also be left out. */
export type Arguments<Name extends keyof Operations, All = Operations[Name]["args"]> = {
  [Key in keyof All as null extends All[Key] ? never : Key]: All[Key];
} & Partial<All>;

export async function callAdmin<Name extends keyof Operations>(
  consoleUrl: string,
  operation: Name,
  args: Arguments<Name>,
): Promise<Operations[Name]["result"]> {
  const { origin, hash } = new URL(consoleUrl);
  const token = new URLSearchParams(hash.slice(1)).get("token");
  const sent = request(`${origin}/api/${operation}`, {
    method: "POST",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    // The global agent may lead to a proxy.
    agent: new Agent(),
  });
  const [response] = (await once(sent.end(JSON.stringify(args)), "response")) as [IncomingMessage];
  const answer = await json(response);
  if (response.statusCode !== 200) throw new AnteroomError(answer as AdminError);
  return answer as Operations[Name]["result"];
}
