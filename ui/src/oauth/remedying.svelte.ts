import type { Remedy } from "@/api";

/** The remedy under review. It lives here because applying it may remove the refusal that offered it. */
export const remedying = $state<{ remedy: Remedy | null }>({ remedy: null });
