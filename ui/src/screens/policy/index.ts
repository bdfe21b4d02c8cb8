import { Globe, Plus, SlidersHorizontal, Stamp } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Issuers from "./issuers/Issuers.svelte";
import Scopes from "./Scopes.svelte";
import Settings from "./Settings.svelte";

export const policy: Screen = {
  title: "Policy",
  icon: SlidersHorizontal,
  key: "p",
  views: [
    { title: "Settings", path: "policy", component: Settings },
    { title: "Scopes", path: "policy/scopes", component: Scopes },
    { title: "Trusted issuers", path: "policy/issuers", component: Issuers },
  ],
  commands: [
    { title: "Add a scope", icon: Plus, href: href("policy/scopes", { dialog: "new" }) },
    { title: "Trust an issuer", icon: Stamp, href: href("policy/issuers", { dialog: "new" }) },
    {
      title: "Change the port or the public issuer",
      icon: Globe,
      href: href("policy", { group: "Server" }),
    },
  ],
};
