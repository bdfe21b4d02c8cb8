/** Commands for the operator to paste, which may carry what a stranger sent. */

export const ON_WINDOWS = navigator.userAgent.includes("Windows");

/** In Windows PowerShell, `curl` alone is another program. */
export const CURL = ON_WINDOWS ? "curl.exe" : "curl";

function posixWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/**
 * The server's rule, in its `Shell::quote`. No quoting is safe for `&`, `%` or `$`: cmd ignores
 * single quotes, and PowerShell drops quotes on the way to a batch file.
 */
function windowsWord(word: string): string | undefined {
  if (/^[\w./:-]+$/.test(word)) return word;
  return /^[\w./: ?=,+@[\]~#-]+$/.test(word) ? `"${word}"` : undefined;
}

/** A template whose values are quoted for this machine's shells. Nothing, if one cannot be. */
export function command(fixed: TemplateStringsArray, ...values: string[]): string | undefined {
  const words = values.map(ON_WINDOWS ? windowsWord : posixWord);
  return words.includes(undefined) ? undefined : String.raw({ raw: fixed }, ...words);
}

/** The parts of a command as one. Nothing, if a part is missing. */
export function joined(parts: (string | undefined)[], separator = " "): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join(separator);
}
