/** A gateway's scopes for each tool, as lines of `tool = scopes`. */

import type { Gateway } from "@/api";
import { words } from "@/text/words";

export const writeRules = (tools: Gateway["tools"]) =>
  Object.entries(tools)
    .map(([tool, scopes]) => `${tool} = ${scopes}`)
    .join("\n");

/** A tool on two lines needs the scopes of both. The server refuses a line that lacks a side. */
export function parseRules(text: string): Gateway["tools"] {
  const tools = new Map<string, string>();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const [, tool = "", scopes] = /^\s*([^=]*?)\s*(?:=(.*))?$/s.exec(line) ?? [];
    tools.set(tool, [...words(tools.get(tool)), ...words(scopes)].join(" "));
  }
  return Object.fromEntries(tools);
}
