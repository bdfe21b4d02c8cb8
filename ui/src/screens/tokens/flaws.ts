import type { TokenFlaw } from "@/api";

const LABELS: Record<TokenFlaw, string> = {
  expired: "Expired",
  "not-yet-valid": "Not yet valid",
  "wrong-issuer": "From another issuer",
  "wrong-audience": "For another audience",
  "no-audience": "With no audience",
  "bad-signature": "Badly signed",
  unsigned: "Unsigned",
  "unknown-key": "Signed with an unknown key",
  "id-token": "An ID token instead",
};

export const FLAW_CHOICES = [
  { value: "" as const, label: "None" },
  ...Object.entries(LABELS).map(([flaw, label]) => ({ value: flaw as TokenFlaw, label })),
];
