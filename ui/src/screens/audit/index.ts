import { ScrollText } from "@/icons";
import type { Screen } from "../screen";
import Audit from "./Audit.svelte";

export const audit: Screen = {
  title: "Audit",
  icon: ScrollText,
  key: "l",
  summary: "Who changed what, and when",
  views: [{ title: "Audit", path: "audit", component: Audit }],
};
