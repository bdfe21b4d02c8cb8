// An application built on an MCP SDK. It is told the MCP server's URL and discovers the rest.

import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";

import { Person } from "../../support/person.js";
import { authProvider } from "./provider.js";

/** Nothing listens here: `Person` hands over the redirect instead of following it. */
export const REDIRECT_URL = "http://127.0.0.1:49152/callback";

/** A successful tool's structured answer, or else its text. */
export function answerOf(result) {
  assert.ok(!result.isError, JSON.stringify(result));
  return result.structuredContent ?? result.content[0].text;
}

export class Application {
  memory = new Map();
  /** Every authorization URL that the SDK wanted opened. */
  authorizations = [];
  /** Every URL at which the person came back. */
  callbacks = [];
  /** The `path`, `status` and `headers` of every answer that the SDK got. */
  wire = [];
  /** The button that the person presses on a consent page. */
  answer = "Allow";
  #sdk;
  #url;
  #provider;
  #client;
  #transport;

  /** `client`, `clientMetadataUrl` and `metadata` say who it is; see `authProvider`. */
  constructor(t, sdk, url, { client, user, ...identity } = {}) {
    this.#sdk = sdk;
    this.#url = new URL(url);
    this.person = new Person(user);
    this.memory.set("client", client);
    this.#provider = authProvider({
      ...identity,
      memory: this.memory,
      redirectUrl: REDIRECT_URL,
      open: (authorization) => void this.authorizations.push(authorization),
    });
    t.after(() => this.#client?.close());
  }

  get clientId() {
    return this.memory.get("client").client_id;
  }

  get tokens() {
    return this.memory.get("tokens");
  }

  /** The SDK's own objects. */
  get client() {
    return this.#client;
  }

  get transport() {
    return this.#transport;
  }

  get revision() {
    return this.#transport.protocolVersion;
  }

  async connect() {
    const requests = [];
    const watched = async (...args) => {
      requests.push(fetch(...args));
      const response = await requests.at(-1);
      const { url, status, headers } = response;
      this.wire.push({ path: new URL(url).pathname, status, headers });
      return response;
    };
    await this.#signingInOnce(async () => {
      await this.#client?.close();
      const { StreamableHTTPClientTransport: Transport } = this.#sdk.exports;
      this.#transport = new Transport(this.#url, { authProvider: this.#provider, fetch: watched });
      this.#client = this.#sdk.newClient();
      await this.#client.connect(this.#transport);
    });
    // The SDKs try to open an event stream in the background, which must not race with the test.
    await setImmediate();
    await Promise.allSettled(requests);
    return this;
  }

  async toolNames() {
    const { tools } = await this.#client.listTools();
    return tools.map((tool) => tool.name).sort();
  }

  async call(name, args = {}, options = {}) {
    const request = () => this.#sdk.callTool(this.#client, { name, arguments: args }, options);
    return answerOf(await this.#signingInOnce(request));
  }

  /** Makes the next request meet a 401, as it would after the access token's expiry. */
  spoilAccessToken() {
    this.memory.set("tokens", { ...this.tokens, access_token: "spoilt" });
  }

  /** The SDKs throw once they have asked for the browser, and expect the request to be repeated. */
  async #signingInOnce(request) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof this.#sdk.exports.UnauthorizedError)) throw error;
      const authorization = this.authorizations.at(-1);
      const callback = await this.person.authorize(authorization, this.answer);
      this.callbacks.push(callback);
      // The SDKs leave this check to the application.
      const [sent, back] = [authorization, callback].map((url) => url.searchParams.get("state"));
      assert.equal(back, sent, "this is not the state that was sent");
      await this.#sdk.finishAuth(this.#transport, callback);
      return request();
    }
  }
}

export function connect(...args) {
  return new Application(...args).connect();
}
