/** Plain JavaScript has no compiler to catch a mistyped option. */
export function checkOptions(method: string, options: unknown, known: readonly string[]): void {
  const takes = `${method} takes an object with ${known.join(", ")}`;
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new TypeError(`${takes}.`);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new TypeError(`${takes}, and has no option ${unknown}.`);
}
