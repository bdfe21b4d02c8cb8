import type { Concern, Status } from "@/api";
import { wayTo } from "@/screens/overview/attention";
import { href } from "@/state";

export interface Banner {
  tone: "warn" | "bad";
  text: string;
  link?: { label: string; href: string };
}

type Source = (server: { status: Status; connected: boolean }) => Banner[];

/** The concerns that stay in sight on every screen for as long as they last. */
const LASTING: Concern[] = ["risky_setting", "faults_active", "no_password"];

export const BANNERS: Source[] = [
  ({ connected }) =>
    connected
      ? []
      : [
          {
            tone: "bad",
            text: "The server does not answer. If it was restarted, open the address that it printed.",
          },
        ],

  ({ status }) =>
    status.attention
      .filter(({ concern }) => LASTING.includes(concern))
      .map((attention) => ({ tone: "warn", text: attention.message, link: wayTo(attention) })),

  ({ status }) =>
    status.auto_approve
      ? [
          {
            tone: "warn",
            text: "Sign-in and consent are skipped, because the server was started with --auto-approve.",
            link: { label: "See activity", href: href("activity") },
          },
        ]
      : [],
];
