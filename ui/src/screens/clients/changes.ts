import type { ClientAction } from "@/api";
import { Ban, Check, Power, Trash2, type Icon } from "@/icons";

interface Change {
  verb: string;
  done: string;
  icon: Icon;
  danger: boolean;
  consequence: string;
}

export const CHANGES: Record<ClientAction, Change> = {
  approve: {
    verb: "Approve",
    done: "Approved",
    icon: Check,
    danger: false,
    consequence:
      "Clients that await review can then ask users to sign in. Others stay as they are.",
  },
  enable: {
    verb: "Enable",
    done: "Enabled",
    icon: Power,
    danger: false,
    consequence: "Disabled clients can then ask users to sign in again. Ended grants stay ended.",
  },
  disable: {
    verb: "Disable",
    done: "Disabled",
    icon: Ban,
    danger: true,
    consequence:
      "Codes and tokens stop working at once, and sign-in is refused until you enable it again.",
  },
  remove: {
    verb: "Remove",
    done: "Removed",
    icon: Trash2,
    danger: true,
    consequence:
      "Codes and tokens stop working at once, and this cannot be undone. A DCR client has to register anew; a CIMD client comes back when it next signs in.",
  },
};
