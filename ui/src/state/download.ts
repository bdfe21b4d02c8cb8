import { host } from "@/api";
import { attempt, toast } from "./toasts.svelte";

/** Saves a file among the user's downloads, and says where, or why not. */
export function download(name: string, text: () => string | Promise<string>) {
  void attempt(async () => toast(`Saved ${await host.saveFile(name, await text())}`));
}
