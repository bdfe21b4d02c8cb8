import { DoorOpen } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Gateways from "./Gateways.svelte";

export const gateways: Screen = {
  title: "Gateways",
  icon: DoorOpen,
  key: "g",
  summary: "Authorization in front of an MCP server that has none",
  views: [{ title: "Gateways", path: "gateways", component: Gateways }],
  commands: [{ title: "Add a gateway", icon: DoorOpen, href: href("gateways", { dialog: "new" }) }],
};
