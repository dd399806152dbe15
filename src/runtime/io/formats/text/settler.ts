import { COMMA, POINT } from "./ascii.ts";
import type { Readings } from "./number-spellings.ts";

/** An index into `Readings`. */
export type Side = 0 | 1;

/** After this many values that all suit the presumed convention, we stop looking for one that does not. */
const ENOUGH_PRESUMED = 1000;

/** Watches a column's values in file order. The first that can be read in only one way settles its convention. */
export class Settler {
  side: Side | undefined;
  /** Whether a value showed the side, rather than many that suit it. */
  isShown = false;
  #presumed = 0;

  see<T>([first, second]: Readings<T>, presumed: Side | undefined): void {
    if (this.side !== undefined || first === second) return;
    this.isShown = first === undefined || second === undefined;
    if (this.isShown) this.side = first === undefined ? 1 : 0;
    else if (presumed !== undefined && ++this.#presumed === ENOUGH_PRESUMED) this.side = presumed;
  }
}

/**
 * How to read `1.234` or `1,234` where nothing in the column tells. The first is what it is in JavaScript, unless
 * semicolons hint at a decimal comma. In a column of integers, the file's usual thousands separator is just that.
 */
export function presumedMark(text: string, hasSemicolons: boolean, isInteger: boolean): Side | undefined {
  const hasPoint = text.includes(".");
  if (hasSemicolons) return hasPoint && isInteger ? 1 : undefined;
  return hasPoint || isInteger ? 0 : undefined;
}

export const NO_MARK = -1;

export const markByte = (side: Side | undefined): number => (side === undefined ? NO_MARK : side === 0 ? POINT : COMMA);
