import { LayoutDashboard } from "@/icons";
import type { Screen } from "../screen";
import Overview from "./Overview.svelte";

export const overview: Screen = {
  title: "Overview",
  icon: LayoutDashboard,
  key: "o",
  summary: "The server, and how to get a client into it",
  views: [{ title: "Overview", path: "overview", component: Overview }],
};
