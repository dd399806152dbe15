/** A name without its case, spaces and underscores. */
export function looseName(name: string): string {
  return name.normalize().replace(/[\s_]/g, "").toLowerCase();
}

/** Edits from `a` to `b`, where swapping two neighbours is one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The one of `known` that `name` is closest to, if that is close enough to suggest. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let least = Math.min(Math.floor(Math.max(1, name.length / 3)) + 1, name.length);
  const wanted = looseName(name);
  for (const other of known) {
    const spelled = looseName(other);
    const edits = Math.abs(spelled.length - wanted.length) < least ? distance(wanted, spelled) : least;
    if (edits < least) [nearest, least] = [other, edits];
  }
  return nearest;
}

const lettersOf = (name: string): string =>
  name
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();

const withoutUnit = (name: string): string => name.replace(/[([][^()[\]]*[)\]]\s*$/, "");

/**
 * Whether a file's `name` is almost surely meant by `field`: they differ in punctuation, accents, a unit in brackets or
 * a slip of typing. It is stricter than a suggestion, since `line1` and `line2`, or `date` and `rate`, are two names.
 */
export function isNearMiss(field: string, name: string): boolean {
  const [wanted, found] = [lettersOf(field), lettersOf(name)];
  if (wanted === "") return false;
  if (wanted === found || wanted === lettersOf(withoutUnit(name))) return true;
  const gap = Math.abs(wanted.length - found.length);
  const length = Math.min(wanted.length, found.length);
  if (length < 4 || gap > 2 || wanted[0] !== found[0]) return false;
  if (wanted.replace(/\D/g, "") !== found.replace(/\D/g, "")) return false;
  const edits = distance(wanted, found);
  if (edits === 2) return length >= 10 && gap > 0;
  // One letter in place of another makes a new word of a short one, and a new name at the end, as in `scaleX`.
  const isSwap = [...wanted].sort().join() === [...found].sort().join();
  return edits === 1 && (gap === 1 || isSwap || (length >= 6 && wanted.at(-1) === found.at(-1)));
}
