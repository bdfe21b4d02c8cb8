/** How each of the server's states is worded and drawn, the same on every screen. */

import type {
  AuthMethod,
  ClientKind,
  ClientStatus,
  Endpoint,
  Flow,
  Outcome,
  Tier,
  Verdict,
} from "@/api";
import {
  Ban,
  CircleCheck,
  CircleDot,
  CirclePause,
  CircleX,
  Eye,
  Globe,
  Hourglass,
  Pencil,
  ShieldAlert,
  ShieldCheck,
  ShieldQuestionMark,
  TriangleAlert,
  UserRound,
} from "@/icons";
import type { Choice, Look } from "@/widgets";

interface Kind extends Look {
  name: string;
  /** How far the client's identity can be believed. */
  trust: string;
  /** When to choose it. */
  suits: string;
}

export const KINDS: Record<ClientKind, Kind> = {
  "user-defined": {
    label: "User-defined",
    name: "User-defined client",
    tone: "good",
    icon: ShieldCheck,
    trust: "Registered by an operator",
    suits: "An integration that you control. You register it here, and it gets an id and a secret.",
  },
  cimd: {
    label: "CIMD",
    name: "Client ID Metadata Document",
    tone: "accent",
    icon: Globe,
    trust: "Vouched for by the host of its URL",
    suits: "An MCP client that can host a JSON file. Its id is that URL, and it never registers.",
  },
  dcr: {
    label: "DCR",
    name: "Dynamic Client Registration",
    tone: "neutral",
    icon: ShieldQuestionMark,
    trust: "Unverified: it named itself",
    suits: "A client that cannot host a document. It registers itself when it first connects.",
  },
};

export const ALL_KINDS = Object.keys(KINDS) as ClientKind[];

export const KIND_FILTER: Choice<ClientKind | undefined>[] = [
  { value: undefined, label: "All kinds" },
  ...ALL_KINDS.map((value) => ({ value, label: KINDS[value].label })),
];

export const STATUSES: Record<ClientStatus, Look> = {
  active: { label: "Active", tone: "good", icon: CircleCheck },
  pending: { label: "Awaits review", tone: "warn", icon: Hourglass },
  disabled: { label: "Disabled", tone: "bad", icon: Ban },
};

export const VERDICTS: Record<Verdict, Look> = {
  passed: { label: "Passed", tone: "good", icon: CircleCheck },
  warned: { label: "Warning", tone: "warn", icon: TriangleAlert },
  failed: { label: "Failed", tone: "bad", icon: CircleX },
};

export const OUTCOMES: Record<Outcome, Look> = {
  accepted: { ...VERDICTS.passed, label: "Accepted" },
  warned: { ...VERDICTS.warned, label: "Accepted with a warning" },
  challenged: { label: "Challenged", tone: "neutral", icon: CircleDot },
  refused: { ...VERDICTS.failed, label: "Refused" },
};

export const STOPPED: Look = { label: "Stopped", tone: "warn", icon: CirclePause };

export const ENDPOINTS: Record<Endpoint, string> = {
  resource_metadata: "Resource",
  discovery: "Discovery",
  keys: "Keys",
  register: "Registration",
  authorize: "Authorization",
  sign_in: "Sign-in",
  consent: "Consent",
  par: "Push",
  device_authorization: "Device",
  logout: "Logout",
  token: "Token",
  userinfo: "User info",
  revoke: "Revocation",
  introspect: "Introspection",
  mcp: "MCP",
  probe: "Probe",
  other: "Request",
};

const MISSING: Partial<Record<Endpoint, string>> = {
  resource_metadata: "never read the metadata",
  discovery: "never found the authorization server",
  register: "never registered",
  authorize: "never opened the browser",
  sign_in: "no one signed in",
  consent: "no one gave consent",
  token: "never asked for its token",
  mcp: "never used its token",
};

export const flowLook = ({ stopped, outcome }: Flow) => (stopped ? STOPPED : OUTCOMES[outcome]);

export const flowSummary = ({ stopped, summary }: Flow) =>
  stopped ? `Stopped: ${MISSING[stopped] ?? summary}` : summary;

export const acceptance = (accepted: boolean) => OUTCOMES[accepted ? "accepted" : "refused"];

export const TIERS: Record<Tier, Look> = {
  identity: { label: "Identity", tone: "neutral", icon: UserRound },
  read: { label: "Read", tone: "neutral", icon: Eye },
  write: { label: "Write", tone: "neutral", icon: Pencil },
  privileged: { label: "Privileged", tone: "warn", icon: ShieldAlert },
};

export const AUTH_METHODS: Record<AuthMethod, string> = {
  client_secret_basic: "Confidential: secret in a header",
  client_secret_post: "Confidential: secret in the form",
  private_key_jwt: "Confidential: its own signing key",
  none: "Public: no secret",
};
