import { untrack } from "svelte";
import { call, Failure, type Args, type Result } from "@/api";
import { TOPICS, type Reading } from "@/api/bindings";
import { onChange } from "./changes";

export interface Live<T, Arguments = unknown> {
  /** The latest answer, which stays in place while the next is on its way. */
  readonly value: T | undefined;
  readonly failure: Failure | undefined;
  /** The arguments that the value answers. */
  readonly args: Arguments | undefined;
  /** Whether the value or failure answers the present arguments. */
  readonly settled: boolean;
  refresh(): void;
}

export interface LiveOptions {
  /** While true, changes on the server are ignored. */
  paused?: () => boolean;
}

interface Answer<O extends Reading> {
  question?: string;
  args?: Args<O>;
  value?: Result<O>;
  failure?: Failure;
}

/**
 * An operation's answer, asked for again whenever the arguments or the server's data change.
 * One request is in flight at a time, so typing and scrolling need no debouncing.
 * Nothing is asked while `args` gives `null`.
 */
export function live<O extends Reading>(
  operation: O,
  args: () => Args<O> | null = () => ({}),
  { paused }: LiveOptions = {},
): Live<Result<O>, Args<O>> {
  const question = $derived(JSON.stringify(args()));
  let answer = $state.raw<Answer<O>>({});
  let next: string | undefined;
  let asking = false;

  async function ask(question: string) {
    const args = JSON.parse(question) as Args<O> | null;
    try {
      answer = args ? { question, args, value: await call(operation, args) } : { question };
    } catch (thrown) {
      answer = { question, failure: Failure.from(thrown) };
    }
  }

  async function drain() {
    asking = true;
    while (next !== undefined) {
      const latest = next;
      next = undefined;
      await ask(latest);
    }
    asking = false;
  }

  function refresh() {
    next = question;
    if (!asking) void untrack(drain);
  }

  const listening = $derived(!paused?.());
  let asked: string | undefined;

  $effect(() => {
    // Pausing alone must not bring in what the pause is meant to keep out.
    if (listening || question !== asked) refresh();
    asked = question;
    if (listening) return onChange(TOPICS[operation], refresh);
  });

  return {
    get value() {
      return answer.value;
    },
    get failure() {
      return answer.failure;
    },
    get settled() {
      return answer.question === question;
    },
    get args() {
      return answer.args;
    },
    refresh,
  };
}
