import type { Args, Failure, Page, Result } from "@/api";
import type { Reading } from "@/api/bindings";
import { live, type Live, type LiveOptions } from "./live.svelte";

/** A list of which only the part in sight need be loaded. */
export interface Rows<Row> {
  /** `undefined` until the first answer. */
  readonly total: number | undefined;
  readonly failure: Failure | undefined;
  /** Changes when the list becomes another list, which is then shown from its top. */
  readonly identity: string;
  at(index: number): Row | undefined;
  show(first: number, last: number): void;
  refresh(): void;
}

const PAGE = 20;

type Paged = { [O in Reading]: Result<O> extends Page<unknown> ? O : never }[Reading];
type Query<O extends Paged> = Args<O>["query"];
type RowOf<O extends Paged> = Result<O>["rows"][number];

/** Rows that the backend searches, sorts and pages. */
export function paged<O extends Paged>(
  operation: O,
  query: () => Query<O>,
  options?: LiveOptions,
): Rows<RowOf<O>> {
  const identity = $derived(JSON.stringify(query()));
  let sight = $state.raw({ identity: "", offset: 0, limit: 0 });
  const page = live(
    operation,
    () => {
      const { offset, limit } = sight.identity === identity ? sight : around(0, 0);
      return { query: { ...query(), offset, limit } };
    },
    options,
  );

  return {
    get total() {
      return page.value?.total;
    },
    get failure() {
      return page.failure;
    },
    get identity() {
      return identity;
    },
    at: (index) => page.value?.rows[index - (page.args?.query.offset ?? 0)],
    show: (first, last) => (sight = { identity, ...around(first, last) }),
    refresh: () => page.refresh(),
  };
}

/** Whole pages, with one to spare on each side so that scrolling seldom waits. */
function around(first: number, last: number) {
  const offset = Math.max(0, Math.floor(first / PAGE) - 1) * PAGE;
  return { offset, limit: (Math.floor(last / PAGE) + 2) * PAGE - offset };
}

/** Rows that arrive all at once. */
export function whole<Row>(list: Live<Row[]>, keep: (row: Row) => boolean = () => true): Rows<Row> {
  const rows = $derived(list.value?.filter(keep));
  return {
    get total() {
      return rows?.length;
    },
    get failure() {
      return list.failure;
    },
    identity: "",
    at: (index) => rows?.[index],
    show: () => undefined,
    refresh: () => list.refresh(),
  };
}
