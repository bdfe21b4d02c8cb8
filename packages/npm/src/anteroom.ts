/// <reference lib="esnext.disposable" preserve="true" />

import { type Arguments, callAdmin } from "./admin.js";
import type * as api from "./bindings.js";
import { checkOptions } from "./options.js";
import type { ServerProcess } from "./process.js";

export type Claims = Record<string, api.JsonValue>;

export interface TokenOptions {
  /** A user's id. The default is `alice`, or the client itself if it has only `client_credentials`. */
  user?: string;
  /** A client's id. */
  client?: string;
  /** The default is the read scopes. `[]` is none. */
  scope?: readonly string[] | string;
  /** The MCP server that the token is for. The default is the sample server. */
  resource?: string | URL;
  /** Any text, which joins `aud`. */
  audience?: readonly string[] | string;
  /** A span such as `5m`, or seconds. */
  ttl?: string | number;
  claims?: Claims;
  /** The one thing that is to be wrong with the token. */
  flaw?: api.TokenFlaw;
}

const TOKEN_OPTIONS = ["user", "client", "scope", "resource", "audience", "ttl", "claims", "flaw"];

export interface UserOptions extends api.UserDraft {
  /** The `sub` of the user's tokens, if it is not the id. */
  subject?: string;
  claims?: Claims;
}

/** The part of Vitest's test context that `watch` uses. */
export interface TestContext {
  onTestFailed(listener: () => void): void;
  task: { result?: { errors?: { message: string }[] } };
}

/** A running throwaway server, from `start`. */
export class Anteroom {
  readonly issuer: string;
  /** The URL of the sample MCP server. */
  readonly mcp: string;
  /** The console's address for a browser. It holds the admin token. */
  readonly console: string;
  readonly #process: ServerProcess;
  /** Set by `stop`, after which the server cannot be asked. */
  #lastRefusals: string | undefined;

  /** @internal */
  constructor(process: ServerProcess) {
    ({ issuer: this.issuer, mcp: this.mcp, console: this.console } = process.addresses);
    this.#process = process;
  }

  /** Calls any operation of the admin API. */
  async admin<Name extends keyof api.Operations>(
    operation: Name,
    ...[args]: Record<string, never> extends Arguments<Name>
      ? [Arguments<Name>?]
      : [Arguments<Name>]
  ): Promise<api.Operations[Name]["result"]> {
    if (this.#lastRefusals !== undefined) throw new Error("This Anteroom has been stopped.");
    return callAdmin(this.console, operation, args ?? ({} as Arguments<Name>));
  }

  /** Mints an access token. */
  async token(options: TokenOptions = {}): Promise<string> {
    checkOptions("token", options, TOKEN_OPTIONS);
    const { client, scope, resource, audience, ttl, ...rest } = options;
    const request = {
      client_id: client,
      scope: scope && [scope].flat().join(" "),
      resource: resource?.toString(),
      audience: audience === undefined ? undefined : [audience].flat(),
      ttl: ttl?.toString(),
      ...rest,
    };
    return (await this.admin("issue_token", { request })).access_token;
  }

  /** Adds a test user, whom `login_hint` picks at sign-in. `alice` and `bob` exist already. */
  async addUser(id: string, options: UserOptions = {}): Promise<void> {
    const { subject, claims, ...draft } = options;
    await this.admin("add_user", { id, draft });
    if (subject === undefined && claims === undefined) return;
    try {
      await this.admin("set_claims", { owner: { user: id }, draft: { subject, claims } });
    } catch (error) {
      await this.admin("remove_user", { id });
      throw error;
    }
  }

  /** Registers a user-defined client, by its RFC 7591 members. The result has its id and secret. */
  addClient(metadata: api.Draft): Promise<api.SavedClient> {
    return this.admin("add_client", { draft: metadata });
  }

  /** Makes the server misbehave. */
  async addFault(name: api.Fault, limits: api.FaultLimits = {}): Promise<void> {
    await this.admin("add_fault", { name, limits });
  }

  async clearFaults(): Promise<void> {
    await this.admin("clear_faults");
  }

  /** The requests that the server has answered, oldest first. */
  activity(query: api.EventQuery = {}): Promise<api.Event[]> {
    return this.admin("list_events", { query });
  }

  /** The latest 20 refusals after the event `after`, each with its reason and fix. `""` if none. */
  explainRefusals(after = 0): string {
    if (this.#lastRefusals !== undefined) return this.#lastRefusals;
    const text = this.#process.command("activity", "--refused", "--limit=20", `--after=${after}`);
    return text && `Requests that Anteroom refused:\n${text}`;
  }

  /** If this Vitest test fails, adds to its error what the server refuses from now on. */
  async watch(context: TestContext): Promise<void> {
    const [latest] = await this.activity({ limit: 1 });
    context.onTestFailed(() => {
      const [refusals, error] = [
        this.explainRefusals(latest?.id),
        context.task.result?.errors?.[0],
      ];
      if (refusals && error) error.message += `\n\n${refusals}`;
    });
  }

  /** Stops the server. It also stops when this process ends, in whatever way. */
  async stop(): Promise<void> {
    this.#lastRefusals = this.explainRefusals();
    await this.#process.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
