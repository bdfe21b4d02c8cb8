import { SvelteMap } from "svelte/reactivity";
import type { PolicyChange, Setting, SettingRow } from "@/api";

/** Unsaved values, `null` for a return to the default. They survive a look at another screen. */
export const drafts = new SvelteMap<Setting, string | null>();

export function edit({ name, value, source }: SettingRow, typed: string | null) {
  const unchanged = typed === null ? source === "default" : typed === value;
  if (unchanged) drafts.delete(name);
  else drafts.set(name, typed);
}

/** An emptied field means the default, except for a list, which may really be empty. */
export function changeOf({ name, input }: SettingRow): PolicyChange | undefined {
  const value = drafts.get(name);
  if (value === undefined) return undefined;
  if (value === null || (value.trim() === "" && input.type !== "list"))
    return { change: "unset", name };
  return { change: "set", name, value: value.trim() };
}
