// As much of the W3C WebDriver protocol as the window's tests speak.

import assert from "node:assert/strict";

import { eventually, PATIENCE_MS } from "../../support/eventually.js";
import { freePort } from "../../support/loopback.js";

/** Starts `program` under WebKitWebDriver. Returns `send(path, body, method)` for its session. */
export async function startSession(desktop, program, env) {
  // The driver cannot be told to pick a port and say which.
  const port = await freePort();
  const driver = desktop.start("WebKitWebDriver", [`--port=${port}`], {
    TAURI_WEBVIEW_AUTOMATION: "true",
    ...env,
  });

  async function request(path, body, method = body ? "POST" : "GET") {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const { value } = await response.json();
    assert.ok(response.ok, `${value?.error}: ${value?.message} for ${JSON.stringify(body)}`);
    return value;
  }

  await eventually(() => request("/status"));
  const alwaysMatch = { "webkitgtk:browserOptions": { binary: program, args: [] } };
  const { sessionId } = await request("/session", { capabilities: { alwaysMatch } });
  const send = (path, body, method) => request(`/session/${sessionId}${path}`, body, method);

  return { send, driver };
}
