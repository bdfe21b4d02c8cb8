import { host, type Topic } from "@/api";

/** A busy server announces changes faster than anyone can read them. */
const BATCH_MS = 120;

const listeners = new Map<() => void, Topic[]>();
const due = new Set<() => void>();

function schedule(concerns: (topics: Topic[]) => boolean) {
  const idle = due.size === 0;
  for (const [listener, topics] of listeners) if (concerns(topics)) due.add(listener);
  if (idle && due.size > 0) setTimeout(flush, BATCH_MS);
}

function flush() {
  for (const listener of due) if (listeners.has(listener)) listener();
  due.clear();
}

/** Returns the function that stops listening. */
export function onChange(topics: Topic[], listener: () => void): () => void {
  listeners.set(listener, topics);
  return () => listeners.delete(listener);
}

export function watchChanges(onconnection: (connected: boolean) => void): Promise<void> {
  return host.watch({
    changed: (topic) => schedule((topics) => topics.includes(topic)),
    connected(connected) {
      onconnection(connected);
      // Anything may have changed while nobody was listening.
      if (connected) schedule((topics) => topics.length > 0);
    },
  });
}
