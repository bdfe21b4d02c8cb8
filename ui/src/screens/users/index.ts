import { UserRoundPlus, UsersRound } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Users from "./Users.svelte";

export const users: Screen = {
  title: "Users",
  icon: UsersRound,
  key: "u",
  summary: "The test people who can sign in",
  views: [{ title: "Users", path: "users", component: Users }],
  commands: [{ title: "Add a user", icon: UserRoundPlus, href: href("users", { dialog: "new" }) }],
};
