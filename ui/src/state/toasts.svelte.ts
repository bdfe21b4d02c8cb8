import { Failure } from "@/api";

export interface Toast {
  id: number;
  tone: "good" | "bad";
  text: string;
}

const SHOWN_MS = 4000;
const MOST = 3;

let shown = $state.raw<Toast[]>([]);
let lastId = 0;

export const toasts = {
  get shown() {
    return shown;
  },

  dismiss(id: number) {
    shown = shown.filter((toast) => toast.id !== id);
  },
};

/** Good news leaves by itself; bad news waits to be read. */
export function toast(text: string, tone: Toast["tone"] = "good") {
  const id = ++lastId;
  shown = [...shown.filter((toast) => toast.text !== text), { id, tone, text }].slice(-MOST);
  if (tone === "good") setTimeout(() => toasts.dismiss(id), SHOWN_MS);
}

/** Runs an action that has no form in which to show its failure. */
export async function attempt(work: () => Promise<unknown>, done?: string): Promise<void> {
  try {
    await work();
    if (done) toast(done);
  } catch (thrown) {
    toast(Failure.from(thrown).message, "bad");
  }
}
