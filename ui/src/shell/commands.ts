/** What the palette offers. */

import type { ClientRow, SettingRow, Status, Theme } from "@/api";
import { Copy, SlidersHorizontal, type Icon } from "@/icons";
import { KINDS } from "@/oauth";
import { SCREENS } from "@/screens";
import { attempt, href, route } from "@/state";
import { theme } from "@/state/theme.svelte";
import { THEMES } from "./themes";

export interface Entry {
  title: string;
  icon: Icon;
  detail?: string;
  run: () => void;
}

const going = (target: string) => () => route.go(target);

export const places = (): Entry[] =>
  SCREENS.flatMap(({ title, icon, views }) =>
    views.map((view, index) => ({
      title: index === 0 ? title : view.title,
      detail: index > 0 ? title : view.title === title ? undefined : view.title,
      icon,
      run: going(href(view.path)),
    })),
  );

export function actions({ issuer, mcp }: Status): Entry[] {
  const commands = SCREENS.flatMap((screen) => screen.commands ?? []);
  return [
    ...commands.map(({ title, icon, href }) => ({ title, icon, run: going(href) })),
    ...Object.entries({ issuer, "MCP URL": mcp }).map(([name, text]) => ({
      title: `Copy the ${name}`,
      icon: Copy,
      run: () => void attempt(() => navigator.clipboard.writeText(text), `Copied ${text}`),
    })),
    ...Object.entries(THEMES).map(([name, { label, icon }]) => ({
      title: `Use the ${label} theme`,
      icon,
      run: () => theme.choose(name as Theme),
    })),
  ];
}

export const clientEntry = ({ client_id, client_name, kind }: ClientRow): Entry => ({
  title: client_name ?? client_id,
  detail: client_id,
  icon: KINDS[kind].icon,
  run: going(href("clients", { id: client_id })),
});

export const settingEntry = ({ name, group }: SettingRow): Entry => ({
  title: name,
  detail: group,
  icon: SlidersHorizontal,
  run: going(href("policy", { search: name })),
});
