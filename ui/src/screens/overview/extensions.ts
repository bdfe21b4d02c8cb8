import type { Extension } from "@/api";

export const EXTENSIONS: Record<Extension, { name: string; suits: string }> = {
  device: {
    name: "Device grant",
    suits: "A client with no browser shows a code, which its user enters elsewhere.",
  },
  "id-jag": {
    name: "Enterprise (ID-JAG)",
    suits: "A company’s identity provider lets its user in, with no consent page.",
  },
  dpop: {
    name: "DPoP",
    suits: "The token is bound to the client’s key, so a stolen one is of no use.",
  },
  workload: {
    name: "Workload identity",
    suits: "A job trades its platform’s JWT for a token, with no secret.",
  },
  "token-exchange": { name: "Token exchange", suits: "An MCP server calls another for its user." },
  "software-statement": {
    name: "Software statement",
    suits: "A publisher vouches for a client as it registers.",
  },
  par: { name: "PAR, form_post and logout", suits: "What ordinary OpenID libraries expect." },
};
