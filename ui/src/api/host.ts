import type { Topic } from "./bindings";

export type Theme = "system" | "light" | "dark";

export interface Watcher {
  changed(topic: Topic): void;
  connected(connected: boolean): void;
}

/** What the console needs from its surroundings: the desktop window, or a browser tab. */
export interface Host {
  /** Resolves once the server answers. */
  start(port: number | null): Promise<void>;
  call(operation: string, args: Record<string, unknown>): Promise<unknown>;
  watch(watcher: Watcher): Promise<void>;
  theme(): Promise<Theme>;
  setTheme(theme: Theme): Promise<void>;
  /** Saves among the user's downloads, and resolves with the file's path or name. */
  saveFile(name: string, text: string): Promise<string>;
}
