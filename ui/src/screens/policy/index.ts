import { Globe, Plus, SlidersHorizontal } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Scopes from "./Scopes.svelte";
import Settings from "./Settings.svelte";

export const policy: Screen = {
  title: "Policy",
  icon: SlidersHorizontal,
  key: "p",
  views: [
    { title: "Settings", path: "policy", component: Settings },
    { title: "Scopes", path: "policy/scopes", component: Scopes },
  ],
  commands: [
    { title: "Add a scope", icon: Plus, href: href("policy/scopes", { dialog: "new" }) },
    {
      title: "Change the port or the public issuer",
      icon: Globe,
      href: href("policy", { group: "Server" }),
    },
  ],
};
