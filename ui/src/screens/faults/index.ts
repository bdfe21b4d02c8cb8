import { Zap } from "@/icons";
import type { Screen } from "../screen";
import Faults from "./Faults.svelte";

export const faults: Screen = {
  title: "Faults",
  icon: Zap,
  key: "f",
  summary: "Break things on purpose, and see how your client copes",
  views: [{ title: "Faults", path: "faults", component: Faults }],
};
