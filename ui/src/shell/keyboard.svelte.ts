import { SCREENS } from "@/screens";
import { href, route } from "@/state";

export const MODIFIER = navigator.userAgent.includes("Mac") ? "⌘" : "Ctrl";

export const overlay = $state<{ open: "palette" | "shortcuts" | null }>({ open: null });

let afterG = false;

/** The shortcuts that work on every screen. */
export function onShortcut(event: KeyboardEvent) {
  const action = shortcut(event);
  if (!action) return;
  event.preventDefault();
  action();
}

function shortcut({ key, ctrlKey, metaKey, altKey, target }: KeyboardEvent) {
  const going = afterG;
  afterG = false;
  if (document.querySelector("[role=dialog], [role=menu]") && overlay.open !== "palette") return;
  if ((ctrlKey || metaKey) && key === "k") {
    return () => (overlay.open = overlay.open ? null : "palette");
  }

  const typing = (target as Element).closest(".input, [role=dialog]");
  if (typing || ctrlKey || metaKey || altKey) return;
  const screen = going && SCREENS.find((screen) => screen.key === key);
  if (screen) return () => route.go(href(screen.views[0].path));
  if (key === "g") return () => (afterG = true);
  if (key === "?") return () => (overlay.open = "shortcuts");
  if (key === "/") return () => document.querySelector<HTMLElement>("[type=search]")?.focus();
}
