/** Characters that reorder text or hide in it, except the white space that lays text out. */
const DECEPTIVE = /(?![\t\n]|\r\n)[\p{Cc}\p{Bidi_Control}\u200b\u2028\u2029\u2060-\u2064\ufeff]/gu;

/** Spells deceptive characters as JSON escapes, so that what a stranger sent reads as it is. */
export function visible(text: string): string {
  return text.replace(
    DECEPTIVE,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
