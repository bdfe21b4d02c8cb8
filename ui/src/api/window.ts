import { invoke } from "@tauri-apps/api/core";
import { listen } from "@tauri-apps/api/event";
import type { Topic } from "./bindings";
import type { Host } from "./host";

export const windowHost: Host = {
  start: (port) => invoke("start_server", { port }),
  call: (operation, args) => invoke(operation, args),
  async watch(watcher) {
    await listen<Topic>("changed", (event) => watcher.changed(event.payload));
    watcher.connected(true);
  },
  theme: () => invoke("theme"),
  setTheme: (theme) => invoke("set_theme", { theme }),
  saveFile: (name, text) => invoke("save_download", { name, text }),
  background: {
    read: () => invoke("background"),
    write: (background) => invoke("set_background", { background }),
  },
};
