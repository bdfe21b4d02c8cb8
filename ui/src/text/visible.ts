/** Characters that reorder text or hide in it, except the white space that lays text out. */
const DECEPTIVE =
  /(?![\t\n]|\r\n)[\p{Cc}\p{Bidi_Control}\u200b\u2028\u2029\u2060-\u206f\ufeff\ufff9-\ufffb\u{e0000}-\u{e007f}]/gu;

const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Spells deceptive characters as JSON escapes, so that what a stranger sent reads as it is. */
export function visible(text: string): string {
  return text.replace(DECEPTIVE, (found) => found.split("").map(escape).join(""));
}
