import { Failure } from "@/api";

/** Something the operator set off: whether it is under way, and what came of it. */
export class Task<T = unknown> {
  busy = $state(false);
  value = $state.raw<T>();
  failure = $state.raw<Failure>();

  /** Resolves with whether it succeeded. */
  async run(work: () => Promise<T>): Promise<boolean> {
    if (this.busy) return false;
    this.busy = true;
    try {
      this.value = await work();
      this.failure = undefined;
    } catch (thrown) {
      this.value = undefined;
      this.failure = Failure.from(thrown);
    }
    this.busy = false;
    return !this.failure;
  }
}
