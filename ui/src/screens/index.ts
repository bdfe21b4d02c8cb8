import { activity } from "./activity";
import { audit } from "./audit";
import { clients } from "./clients";
import { documents } from "./documents";
import { overview } from "./overview";
import { policy } from "./policy";
import type { Screen, View } from "./screen";
import { tokens } from "./tokens";
import { users } from "./users";

/** In the sidebar's order. */
export const SCREENS: Screen[] = [
  overview,
  clients,
  documents,
  activity,
  tokens,
  policy,
  users,
  audit,
];

/** An unknown path leads to the overview. */
export function locate(path: string): { screen: Screen; view: View } {
  for (const screen of SCREENS) {
    const view = screen.views.find((view) => view.path === path);
    if (view) return { screen, view };
  }
  return { screen: overview, view: overview.views[0] };
}
