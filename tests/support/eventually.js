import { setTimeout as sleep } from "node:timers/promises";

/** How long a test waits for something that should happen at once, even on a loaded machine. */
export const PATIENCE_MS = 60_000;

/** Runs `attempt` until it stops throwing, and returns its result. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
