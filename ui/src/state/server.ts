import { createContext } from "svelte";
import type { Status } from "@/api";

/** The live status, which the shell has loaded before it shows any screen. */
export const [useServer, provideServer] = createContext<{
  readonly status: Status;
  readonly connected: boolean;
}>();
