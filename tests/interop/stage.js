import { after, before } from "node:test";

import { startAnteroom } from "../support/anteroom.js";
import { startDocumentHost } from "../support/document-host.js";

/**
 * Gives the enclosing suite an `anteroom` with the settings `env`, and a `host` that it may fetch
 * documents from. The returned object is filled before the suite's first test.
 */
export function useStage(env) {
  const stage = {};
  before(async () => {
    stage.host = await startDocumentHost();
    stage.anteroom = await startAnteroom({ env: { ...stage.host.env, ...env } });
  });
  after(() => Promise.all([stage.anteroom?.stop(), stage.host?.stop()]));
  return stage;
}

/** The words of a `scope` value that grant permissions, sorted. */
export function permissions(scope) {
  return scope
    .split(" ")
    .filter((word) => word.includes(":"))
    .sort();
}

/** The explanation that an event's checks give for `reason`, if they give one. */
export function explanationOf(event, reason) {
  return event.checks.map((check) => check.explanation).find((found) => found?.reason === reason);
}
