import type { KnownClient } from "@/api";

export const KNOWN_CLIENTS: Record<KnownClient, string> = {
  "claude-code": "Claude Code",
  claude: "Claude",
  chatgpt: "ChatGPT",
  codex: "Codex",
  vscode: "VS Code",
  zed: "Zed",
  cursor: "Cursor",
  "gemini-cli": "Gemini CLI",
  "mcp-inspector": "MCP Inspector",
};
