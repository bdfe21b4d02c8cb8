// The probe against servers that advertise DPoP, and check it with oauth4webapi or with a flaw.

import assert from "node:assert/strict";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { describe, test } from "node:test";

import { calculateJwkThumbprint, decodeJwt, decodeProtectedHeader } from "jose";
import * as oauth from "oauth4webapi";

import { listenOnLoopback } from "../../support/loopback.js";
import { useStage } from "../stage.js";

const METADATA = "/.well-known/oauth-protected-resource/mcp";

describe("the probe of a server that advertises DPoP", () => {
  const stage = useStage();

  /** Returns the verdict of each DPoP check. `excuses` lets in a request that the library refused. */
  async function probe(t, { required, excuses }) {
    const { issuer } = stage.anteroom;
    const options = { requireDPoP: required, [oauth.allowInsecureRequests]: true };
    const as = { issuer, jwks_uri: `${issuer}/jwks` };

    async function answer(request) {
      if (request.url.endsWith(METADATA)) {
        const dpop = {
          dpop_signing_alg_values_supported: ["ES256"],
          dpop_bound_access_tokens_required: required,
        };
        return Response.json({ resource, authorization_servers: [issuer], ...dpop });
      }
      try {
        await oauth.validateJwtAccessToken(as, request, resource, options).catch(async (error) => {
          if (!(await excuses?.(request))) throw error;
        });
      } catch {
        const challenge = `${required ? "DPoP" : "Bearer"} error="invalid_token", resource_metadata="${origin}${METADATA}"`;
        return new Response(null, { status: 401, headers: { "www-authenticate": challenge } });
      }
      const { id, method } = await request.json().catch(() => ({}));
      if (id === undefined)
        return new Response(null, { status: request.method === "POST" ? 202 : 405 });
      const result = method === "initialize" ? { protocolVersion: "2025-11-25" } : { tools: [] };
      return Response.json({ jsonrpc: "2.0", id, result });
    }

    const listener = await listenOnLoopback(
      createServer(async (incoming, outgoing) => {
        const { method, headers, url } = incoming;
        const body = (await text(incoming)) || undefined;
        const response = await answer(new Request(origin + url, { method, headers, body }));
        outgoing
          .writeHead(response.status, [...response.headers].flat())
          .end(await response.text());
      }),
    );
    t.after(listener.stop);
    const origin = `http://127.0.0.1:${listener.port}`;
    const resource = `${origin}/mcp`;
    const { findings } = await stage.anteroom.admin("probe_with", { url: resource, options: {} });
    const checks = findings.filter(({ name }) => name.startsWith("dpop."));
    assert.equal(checks.length, 10, JSON.stringify(findings));
    return checks.filter(({ verdict }) => verdict !== "passed").map(({ name }) => name);
  }

  for (const required of [false, true]) {
    test(`finds no fault with the library's own checks, required: ${required}`, async (t) => {
      assert.deepEqual(await probe(t, { required }), []);
    });
  }

  const tokenOf = ({ headers }) => decodeJwt(headers.get("authorization").split(" ")[1]);
  const proofOf = ({ headers }) => decodeJwt(headers.get("dpop"));
  const keyOf = ({ headers }) =>
    calculateJwkThumbprint(decodeProtectedHeader(headers.get("dpop")).jwk);
  const FLAWS = {
    "dpop.as_bearer": (it) =>
      it.headers.get("authorization").startsWith("Bearer") && tokenOf(it).cnf,
    "dpop.no_proof": (it) =>
      it.headers.get("authorization").startsWith("DPoP") && !it.headers.has("dpop"),
    "dpop.other_key": async (it) => (await keyOf(it)) !== tokenOf(it).cnf.jkt,
    "dpop.signature": (it) => decodeProtectedHeader(it.headers.get("dpop")).alg === "none",
    "dpop.typ": (it) => decodeProtectedHeader(it.headers.get("dpop")).typ !== "dpop+jwt",
    "dpop.htm": (it) => proofOf(it).htm !== it.method,
    "dpop.htu": (it) => proofOf(it).htu !== it.url,
    "dpop.iat": (it) => proofOf(it).iat > Date.now() / 1000 + 600,
    "dpop.ath": (it) => !proofOf(it).ath,
  };
  for (const [name, excuses] of Object.entries(FLAWS)) {
    test(`finds the one flaw ${name}`, async (t) => {
      assert.deepEqual(await probe(t, { excuses }), [name]);
    });
  }
});
