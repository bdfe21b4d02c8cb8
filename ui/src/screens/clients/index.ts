import { AppWindow, Ban, Hourglass, Plus, Ticket } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Clients from "./Clients.svelte";
import InitialTokens from "./initial-tokens/InitialTokens.svelte";

export const clients: Screen = {
  title: "Clients",
  icon: AppWindow,
  key: "c",
  views: [
    { title: "All clients", path: "clients", component: Clients },
    { title: "Initial access tokens", path: "clients/initial-tokens", component: InitialTokens },
  ],
  commands: [
    { title: "Register a client", icon: Plus, href: href("clients", { dialog: "register" }) },
    {
      title: "Review waiting clients",
      icon: Hourglass,
      href: href("clients", { status: "pending" }),
    },
    { title: "Block a CIMD client", icon: Ban, href: href("clients", { dialog: "block" }) },
    {
      title: "Make an initial access token",
      icon: Ticket,
      href: href("clients/initial-tokens", { dialog: "new" }),
    },
  ],
  waiting: (status) => status.clients.pending,
};
