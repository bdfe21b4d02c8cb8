import { Server } from "@/icons";
import type { Screen } from "../screen";
import Agents from "./Agents.svelte";
import Backups from "./Backups.svelte";
import Config from "./Config.svelte";
import Https from "./Https.svelte";
import Team from "./Team.svelte";

export const server: Screen = {
  title: "Server",
  icon: Server,
  key: "s",
  views: [
    { title: "Config file", path: "server", component: Config },
    { title: "https", path: "server/https", component: Https },
    { title: "Backups", path: "server/backups", component: Backups },
    { title: "Team", path: "server/team", component: Team },
    { title: "Agents", path: "server/agents", component: Agents },
  ],
};
