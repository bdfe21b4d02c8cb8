/** Claims as the operator types them: a JSON object. */

import type { User } from "@/api";
import { pretty } from "@/text/json";
import { visible } from "@/text/visible";

export type Claims = User["claims"];

export const CLAIMS_EXAMPLE = pretty({ roles: ["admin"], tenant: "acme" });

/** Hidden characters become JSON escapes, which read back as the same claims. */
export function writeClaims(claims: Claims): string {
  return Object.keys(claims).length ? visible(pretty(claims)) : "";
}

/** JavaScript would round such a number without a word. */
function hasHugeNumber(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === "object" && value !== null && Object.values(value).some(hasHugeNumber);
}

/** Gives either the claims or the problem. Empty text means no claims. */
export function readClaims(text: string): { claims?: Claims; problem?: string } {
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch (thrown) {
    return { problem: visible(`This is not JSON yet. ${(thrown as SyntaxError).message}`) };
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    return { problem: 'Claims are a JSON object, such as {"tenant": "acme"}.' };
  }
  const [huge] = Object.entries(value).find(([, claim]) => hasHugeNumber(claim)) ?? [];
  if (huge !== undefined) {
    return {
      problem: `The claim ${visible(huge)} has a number that the console would round. Put it in quotes.`,
    };
  }
  return { claims: value as Claims };
}
