import { diffArrays } from "diff";

export interface Line {
  number: number;
  text: string;
}

/** A row of a side-by-side diff. A side is missing where a line came or went. */
export interface LinePair {
  before?: Line;
  after?: Line;
  changed: boolean;
}

const lines = (text: string) => (text ? text.split("\n") : []);

/** Appending to a JSON list puts a comma on the line before, which is no change worth marking. */
const comparator = (a: string, b: string) => a.replace(/,$/, "") === b.replace(/,$/, "");

export function sideBySide(beforeText: string, afterText: string): LinePair[] {
  const [before, after] = [lines(beforeText), lines(afterText)];
  const pairs: LinePair[] = [];
  let [left, right] = [0, 0];
  let unmatched: LinePair[] = [];
  const nextBefore = () => ({ text: before[left] ?? "", number: ++left });
  const nextAfter = () => ({ text: after[right] ?? "", number: ++right });

  for (const { added, removed, count } of diffArrays(before, after, { comparator })) {
    for (let line = 0; line < count; line++) {
      if (removed) {
        const pair = { before: nextBefore(), changed: true };
        pairs.push(pair);
        unmatched.push(pair);
      } else if (added) {
        const replaced = unmatched.shift();
        if (replaced) replaced.after = nextAfter();
        else pairs.push({ after: nextAfter(), changed: true });
      } else {
        unmatched = [];
        pairs.push({ before: nextBefore(), after: nextAfter(), changed: false });
      }
    }
  }
  return pairs;
}

export interface Piece {
  text: string;
  differs: boolean;
}

const parts = (text: string) => text.match(/\w+|\W/gu) ?? [];

/** Both values, with what differs marked if they are alike enough for marks to help. */
export function contrast(first: string, second: string): [Piece[], Piece[]] {
  const changes = diffArrays(parts(first), parts(second));
  const side = (without: "added" | "removed") =>
    changes
      .filter((change) => !change[without])
      .map(({ value, added, removed }) => ({ text: value.join(""), differs: added || removed }));
  const shared = side("added").reduce((sum, p) => sum + (p.differs ? 0 : p.text.length), 0);
  if (shared * 2 >= Math.min(first.length, second.length)) return [side("added"), side("removed")];
  return [[{ text: first, differs: false }], [{ text: second, differs: false }]];
}
