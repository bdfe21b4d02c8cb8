import { toast } from "./toasts.svelte";

export interface Question {
  title: string;
  /** What will be lost, in a sentence or two. */
  consequence: string;
  /** The button's text. */
  action: string;
  run: () => Promise<unknown>;
  /** What to say afterwards. */
  done: string;
}

export const confirmation = $state<{ question: Question | null }>({ question: null });

/** Asks before a destructive action, and runs it on a yes. */
export function confirm(question: Question) {
  const run = () => question.run().then(() => toast(question.done));
  confirmation.question = { ...question, run };
}
