import type { Setting } from "@/api";
import { capitalised } from "@/text/words";

const SPELLINGS: Partial<Record<string, string>> = {
  ALG: "algorithm",
  CA: "certificate authority",
  DNS: "DNS",
  MAX: "most",
  TTL: "lifetime",
};

/** A setting's name as words: OAUTH_DCR_UNUSED_TTL is "Unused lifetime" within its group. */
export function titleOf(name: Setting): string {
  const words = name.replace(/^(OAUTH|ANTEROOM)_((CIMD|DCR)_)?/, "").split("_");
  return capitalised(words.map((word) => SPELLINGS[word] ?? word.toLowerCase()).join(" "));
}
