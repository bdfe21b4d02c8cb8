import type { Timestamp } from "@/api";

const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
  ["s", 1],
] as const;

/** A span in its largest `parts` units, such as "4m" or "4m 12s". */
export function span(seconds: number, parts = 1): string {
  const largest = UNITS.findIndex(([, size]) => seconds >= size);
  if (largest < 0) return "0s";
  let rest = seconds;
  const words = UNITS.slice(largest, largest + parts).flatMap(([unit, size]) => {
    const amount = Math.floor(rest / size);
    rest %= size;
    return amount ? [`${amount}${unit}`] : [];
  });
  return words.join(" ");
}

export function secondsUntil(at: Timestamp, now: number): number {
  return (Date.parse(at) - now) / 1000;
}

export function relative(at: Timestamp, now: number): string {
  const seconds = secondsUntil(at, now);
  if (Math.abs(seconds) < 5) return "just now";
  if (seconds < 0) return `${span(-seconds)} ago`;
  // Rounded, so that what was given a week a moment ago does not end "in 6d".
  const unit = UNITS.find(([, size]) => seconds >= size)?.[1] ?? 1;
  return `in ${span(Math.round(seconds / unit) * unit)}`;
}

const exactly = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "long" });
const byMinute = new Intl.DateTimeFormat("en-GB", { timeStyle: "short" });

export const exact = (at: Timestamp) => exactly.format(new Date(at));
export const timeOfDay = (at: Timestamp) => byMinute.format(new Date(at));
export const milliseconds = (micros: number) =>
  `${(micros / 1000).toFixed(micros < 1e4 ? 1 : 0)} ms`;
