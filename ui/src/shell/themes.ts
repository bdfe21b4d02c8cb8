import type { Theme } from "@/api";
import { Monitor, Moon, Sun, type Icon } from "@/icons";

export const THEMES: Record<Theme, { label: string; icon: Icon; next: Theme }> = {
  system: { label: "system", icon: Monitor, next: "light" },
  light: { label: "light", icon: Sun, next: "dark" },
  dark: { label: "dark", icon: Moon, next: "system" },
};
