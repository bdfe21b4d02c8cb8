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
  // Nothing that the page has loaded belongs to the next registry.
  team: {
    isChosen: () => invoke("uses_team"),
    connect: (url, vault_key) =>
      invoke("connect_team", { team: { url, vault_key } }).then(() => location.reload()),
    disconnect: () => invoke("disconnect_team").then(() => location.reload()),
  },
  background: {
    read: () => invoke("background"),
    write: (background) => invoke("set_background", { background }),
  },
};
