import type { Component } from "svelte";
import type { Status } from "@/api";
import type { Icon } from "@/icons";

/** An entry of the sidebar. The tabs, the palette and the shortcuts all follow from it. */
export interface Screen {
  title: string;
  icon: Icon;
  /** Goes there when typed after `g`. */
  key: string;
  /** Stands beside the title of a screen with one view. */
  summary?: string;
  views: [View, ...View[]];
  commands?: Command[];
  /** How many things there await the operator. */
  waiting?: (status: Status) => number;
}

export interface View {
  title: string;
  path: string;
  component: Component;
}

export interface Command {
  title: string;
  icon: Icon;
  href: string;
}
