import type { JsonValue } from "@/api";

export const pretty = (value: unknown) => JSON.stringify(value, null, 2);

/** Indents JSON text, and leaves any other text as it is. */
export function reindented(text: string): string {
  try {
    return pretty(JSON.parse(text));
  } catch {
    return text;
  }
}

export const plain = (value: unknown) =>
  typeof value === "string" ? value : JSON.stringify(value);

export interface Token {
  text: string;
  kind?: "name" | "string" | "literal";
}

/** A string, or a literal that stands by itself and not within a bare URL. */
const TOKEN =
  /("(?:[^"\\\n]|\\.)*")(?=(\s*:)?)|(?<=^|[\s,[]|":)(?:true|false|null|-?\d[\d.eE+-]*)(?=$|[\s,\]}])/g;

/** Splits text for highlighting. It need not be valid JSON, and the tokens always add up to it. */
export function tokens(text: string): Token[] {
  const found: Token[] = [];
  let end = 0;
  for (const { 0: match, 1: quoted, 2: colon, index } of text.matchAll(TOKEN)) {
    const kind = colon ? "name" : quoted ? "string" : "literal";
    found.push({ text: text.slice(end, index) }, { text: match, kind });
    end = index + match.length;
  }
  return [...found, { text: text.slice(end) }];
}

/** What is not JSON stays a string, for the server to say what is wrong with it. */
export function jsonOrText(text: string): JsonValue {
  try {
    return JSON.parse(text) as JsonValue;
  } catch {
    return text;
  }
}
