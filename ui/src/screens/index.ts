import { activity } from "./activity";
import { audit } from "./audit";
import { clients } from "./clients";
import { documents } from "./documents";
import { faults } from "./faults";
import { gateways } from "./gateways";
import { overview } from "./overview";
import { policy } from "./policy";
import { probe } from "./probe";
import type { Screen, View } from "./screen";
import { server } from "./server";
import { tokens } from "./tokens";
import { users } from "./users";

/** The sidebar. */
export const GROUPS: { title?: string; screens: Screen[] }[] = [
  { screens: [overview, clients, documents, activity, tokens] },
  { title: "Test bench", screens: [gateways, probe, faults] },
  { title: "Administration", screens: [policy, users, audit, server] },
];

export const SCREENS = GROUPS.flatMap((group) => group.screens);

/** An unknown path leads to the overview. */
export function locate(path: string): { screen: Screen; view: View } {
  for (const screen of SCREENS) {
    const view = screen.views.find((view) => view.path === path);
    if (view) return { screen, view };
  }
  return { screen: overview, view: overview.views[0] };
}
