const numbers = new Intl.NumberFormat("en");

export const number = (amount: number) => numbers.format(amount);

/** Such as "1 client" or "1,200 clients". */
export function count(amount: number, one: string, many = `${one}s`): string {
  return `${number(amount)} ${amount === 1 ? one : many}`;
}

export function size(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export const words = (text: string | undefined) => text?.split(/\s+/).filter(Boolean) ?? [];

export function includes(text: string | null, search: string): boolean {
  return (text ?? "").toLowerCase().includes(search.trim().toLowerCase());
}

/** The lines that are not blank, trimmed. */
export function lines(text: string): string[] {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
}
