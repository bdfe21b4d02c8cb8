import { SvelteMap } from "svelte/reactivity";
import type { ClientQuery, ClientRow, Selection } from "@/api";

/** The rows ticked for a bulk action, or everything that the filters match. */
export class Ticks {
  everything = $state(false);
  readonly #rows = new SvelteMap<string, ClientRow>();

  get any() {
    return this.everything || this.#rows.size > 0;
  }

  /** A row of look-alikes counts for all of them. */
  get clients() {
    return [...this.#rows.values()].reduce((sum, row) => sum + row.group_size, 0);
  }

  has(row: ClientRow) {
    return this.everything || this.#rows.has(row.client_id);
  }

  toggle(row: ClientRow) {
    if (this.everything) this.clear();
    if (!this.#rows.delete(row.client_id)) this.#rows.set(row.client_id, row);
  }

  clear() {
    this.everything = false;
    this.#rows.clear();
  }

  selection(query: ClientQuery): Selection {
    if (this.everything) return { matching: { ...query, grouped: false } };
    const rows = [...this.#rows.values()];
    const ids = rows.filter((row) => row.group_size === 1).map((row) => row.client_id);
    const groups = rows.filter((row) => row.group_size > 1).map((row) => row.group);
    return { listed: { ids, groups } };
  }
}
