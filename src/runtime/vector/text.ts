/** Copies a range to `target`, which has room for it, and returns where the copy ends. */
export function copyBytes(view: DataView, start: number, end: number, target: DataView, at: number): number {
  const shift = at - start;
  if (end - start < 4) {
    for (let from = start; from < end; from++) target.setUint8(from + shift, view.getUint8(from));
  } else {
    for (let from = start; from < end - 4; from += 4) target.setInt32(from + shift, view.getInt32(from, true), true);
    target.setInt32(end - 4 + shift, view.getInt32(end - 4, true), true);
  }
  return end + shift;
}

export function sameBytes(a: DataView, start: number, end: number, b: DataView, bStart: number, bEnd: number): boolean {
  if (end - start !== bEnd - bStart) return false;
  const shift = bStart - start;
  let at = start;
  for (; at + 4 <= end; at += 4) if (a.getInt32(at, true) !== b.getInt32(at + shift, true)) return false;
  for (; at < end; at++) if (a.getUint8(at) !== b.getUint8(at + shift)) return false;
  return true;
}

/** By byte, how far a search for `part` may move on when that byte lies under the last of `part` (Horspool's rule). */
export function skipsFor(part: Uint8Array): Int32Array {
  const skips = new Int32Array(256).fill(part.length);
  for (let at = 0; at < part.length - 1; at++) skips[part[at]] = part.length - 1 - at;
  return skips;
}

export function includesBytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  part: Uint8Array,
  skips: Int32Array,
): boolean {
  const last = part.length - 1;
  if (last < 0) return true;
  for (let at = (start + last) | 0; at < end; at = (at + skips[bytes[at]]) | 0) {
    let matched = 0;
    while (matched <= last && bytes[at - matched] === part[last - matched]) matched++;
    if (matched > last) return true;
  }
  return false;
}

/** Negative when the range sorts before `other`. */
export function compareRange(bytes: Uint8Array, start: number, end: number, other: Uint8Array): number {
  const shared = Math.min(end - start, other.length);
  for (let at = 0; at < shared; at++) if (bytes[start + at] !== other[at]) return bytes[start + at] - other[at];
  return end - start - other.length;
}

/**
 * Writes UTF-8 where there is room for three bytes a unit, and returns where it ends.
 * A lone surrogate, which a join key can hold, is written as itself, so that it equals nothing else.
 */
export function writeText(text: string, target: DataView, start: number): number {
  let at = start;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      target.setUint8(at++, unit);
      continue;
    }
    const point = text.codePointAt(index) as number;
    const following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (following === 3) index++;
    target.setUint8(at++, (0xff80 >> following) | (point >> (6 * following)));
    for (let left = following - 1; left >= 0; left--) target.setUint8(at++, 0x80 | ((point >> (6 * left)) & 0x3f));
  }
  return at;
}
