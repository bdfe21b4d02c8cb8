import { createParser } from "eventsource-parser";
import type { AdminError, Topic } from "./bindings";
import { Failure } from "./failure";
import type { Host, Watcher } from "./host";

const RECONNECT_MS = 1000;

/** Moves the token out of the address, where history and screenshots would keep it. */
function takeToken(): boolean {
  const token = /^#token=(.+)/.exec(location.hash)?.[1];
  if (!token) return false;
  sessionStorage.setItem("token", token);
  history.replaceState(null, "", "#/");
  return true;
}

async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = {
    authorization: `Bearer ${sessionStorage.getItem("token") ?? ""}`,
    "content-type": "application/json",
  };
  const response = await fetch(`/api/${path}`, { ...init, headers }).catch(() => {
    throw new Failure("unavailable", "The server does not answer. Is anteroom serve running?");
  });
  if (response.ok) return response;
  const error = (await response.json().catch(() => null)) as AdminError | null;
  throw Failure.from(error ?? `The server answered with status ${response.status}.`);
}

// EventSource cannot send an Authorization header.
async function readChanges(watcher: Watcher) {
  const { body } = await request("changes");
  if (!body) return;
  watcher.connected(true);
  const parser = createParser({ onEvent: ({ data }) => watcher.changed(data as Topic) });
  const write = (text: string) => parser.feed(text);
  await body.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }));
}

export function browserHost(): Host {
  takeToken();
  addEventListener("hashchange", () => takeToken() && location.reload());

  async function call(operation: string, args: object): Promise<unknown> {
    const response = await request(operation, { method: "POST", body: JSON.stringify(args) });
    return response.json();
  }

  return {
    call,
    async start() {
      await call("status", {});
    },
    async watch(watcher) {
      for (;;) {
        // However the stream ends, the answer is the same: say so, and try again.
        await readChanges(watcher).catch(() => undefined);
        watcher.connected(false);
        await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
      }
    },
    theme() {
      const stored = localStorage.getItem("theme");
      return Promise.resolve(stored === "light" || stored === "dark" ? stored : "system");
    },
    setTheme(theme) {
      localStorage.setItem("theme", theme);
      return Promise.resolve();
    },
    saveFile(name, text) {
      const href = URL.createObjectURL(new Blob([text]));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      URL.revokeObjectURL(href);
      return Promise.resolve(name);
    },
  };
}
