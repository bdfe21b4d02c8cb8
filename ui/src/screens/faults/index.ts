import { Zap } from "@/icons";
import type { Screen } from "../screen";
import Faults from "./Faults.svelte";
import Grade from "./grade/Grade.svelte";

export const faults: Screen = {
  title: "Faults",
  icon: Zap,
  key: "f",
  views: [
    { title: "Faults", path: "faults", component: Faults },
    { title: "Grade a client", path: "faults/grade", component: Grade },
  ],
};
