import type { Snippet } from "svelte";
import type { Icon } from "@/icons";

export type Tone = "neutral" | "accent" | "good" | "warn" | "bad";

/** A state, shown by colour, shape and word at once. */
export interface Look {
  tone: Tone;
  icon: Icon;
  label: string;
}

export interface Choice<T> {
  value: T;
  label: string;
}

export interface MenuItem {
  label: string;
  icon: Icon;
  danger?: boolean;
  run: () => void;
}

export interface Column<Row, Sort = never> {
  label: string;
  cell: Snippet<[Row]>;
  /** Pixels. Columns without a width share what is left. */
  width?: number;
  /** The column is left out of a table narrower than this. */
  from?: number;
  sort?: Sort;
  /** The heading is for screen readers only. */
  quiet?: boolean;
}

export interface Order<Sort> {
  sort: Sort;
  descending: boolean;
}

export interface Fault {
  tone: "warn" | "bad";
  text: string;
}
