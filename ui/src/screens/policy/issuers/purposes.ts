import type { Purpose } from "@/api";

export const PURPOSES: Record<Purpose, { label: string; effect: string }> = {
  workload: {
    label: "Workloads",
    effect: "Its JWTs get tokens with no user and no client, as a CI job’s or a pod’s do.",
  },
  "id-jag": {
    label: "ID-JAGs",
    effect: "It signs its users in to clients here, with no consent page.",
  },
  statement: {
    label: "Software statements",
    effect: "The clients that it vouches for are shown as verified.",
  },
};
