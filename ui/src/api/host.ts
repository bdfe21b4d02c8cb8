import type { Topic } from "./bindings";

export type Theme = "system" | "light" | "dark";

/** What the desktop program does while no one looks at its window. */
export interface Background {
  stays_in_tray: boolean;
  notifies: boolean;
}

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
  /** A browser tab stays with the server that served it. */
  team?: {
    isChosen(): Promise<boolean>;
    connect(url: string, vaultKey: string): Promise<void>;
    disconnect(): Promise<void>;
  };
  /** A browser tab has none. */
  background?: {
    read(): Promise<Background & { has_tray: boolean }>;
    write(background: Background): Promise<void>;
  };
}
