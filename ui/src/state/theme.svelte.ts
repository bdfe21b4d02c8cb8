import { host, type Theme } from "@/api";
import { attempt } from "./toasts.svelte";

let chosen = $state<Theme>("system");

function apply(theme: Theme) {
  document.documentElement.dataset.theme = chosen = theme;
}

export const theme = {
  get chosen() {
    return chosen;
  },

  restore: () => attempt(async () => apply(await host.theme())),

  choose(theme: Theme) {
    apply(theme);
    void attempt(() => host.setTheme(theme));
  },
};
