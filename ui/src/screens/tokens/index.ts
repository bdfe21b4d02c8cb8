import { KeyRound, Stamp } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Consents from "./Consents.svelte";
import Grants from "./Grants.svelte";
import Inspector from "./Inspector.svelte";
import Keys from "./Keys.svelte";

export const tokens: Screen = {
  title: "Tokens",
  icon: KeyRound,
  key: "t",
  views: [
    { title: "Grants", path: "tokens", component: Grants },
    { title: "Consents", path: "tokens/consents", component: Consents },
    { title: "Token inspector", path: "tokens/inspector", component: Inspector },
    { title: "Signing keys", path: "tokens/keys", component: Keys },
  ],
  commands: [
    { title: "Mint a test token", icon: Stamp, href: href("tokens/inspector", { dialog: "mint" }) },
  ],
};
