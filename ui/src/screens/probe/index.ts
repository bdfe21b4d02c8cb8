import { Stethoscope } from "@/icons";
import type { Screen } from "../screen";
import Probe from "./Probe.svelte";

export const probe: Screen = {
  title: "Probe",
  icon: Stethoscope,
  key: "r",
  summary: "Whether your MCP server lets the right tokens in, and no others",
  views: [{ title: "Probe", path: "probe", component: Probe }],
};
