import { Activity, CirclePause, CircleX } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Flows from "./Flows.svelte";

export const activity: Screen = {
  title: "Activity",
  icon: Activity,
  key: "a",
  summary: "Every request, with the checks that decided it",
  views: [{ title: "Activity", path: "activity", component: Flows }],
  commands: [
    { title: "Show refusals", icon: CircleX, href: href("activity", { refused: "true" }) },
    { title: "Show stopped flows", icon: CirclePause, href: href("activity", { stopped: "true" }) },
  ],
};
