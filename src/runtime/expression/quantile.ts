// Exact quantiles, by selection: linear time, where a sort would take n log n.

const FEW = 8;

/** Moves the values of a range that are below `pivot` to its front, and gives where they end. It has no branch to mispredict. */
function partitionBelow(values: Float64Array, from: number, to: number, pivot: number): number {
  let end = from;
  for (let at = from; at < to; at++) {
    const value = values[at];
    values[at] = values[end];
    values[end] = value;
    end += +(value < pivot);
  }
  return end;
}

/** The same for those that equal it. */
function partitionEqual(values: Float64Array, from: number, to: number, pivot: number): number {
  let end = from;
  for (let at = from; at < to; at++) {
    if (values[at] !== pivot) continue;
    values[at] = values[end];
    values[end++] = pivot;
  }
  return end;
}

function insertionSort(values: Float64Array, from: number, to: number): void {
  for (let next = from + 1; next < to; next++) {
    const value = values[next];
    let at = next;
    for (; at > from && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

const middleOf = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** Puts the value of `rank` in its sorted place, with none greater before it and none less after it. */
function select(values: Float64Array, start: number, stop: number, rank: number): void {
  let from = start;
  let to = stop;
  for (let tries = 3 * (32 - Math.clz32(to - from)); to - from > FEW; tries--) {
    // Pivots that keep missing would take quadratic time.
    if (tries === 0) return void values.subarray(from, to).sort();
    const quarter = (to - from) >>> 2;
    const pivot = middleOf(values[from + quarter], values[from + 2 * quarter], values[from + 3 * quarter]);
    const end = partitionBelow(values, from, to, pivot);
    if (rank < end) to = end;
    else from = end > from ? end : partitionEqual(values, from, to, pivot);
    if (rank < from) return;
  }
  insertionSort(values, from, to);
}

/** Moves the NaNs of a range out of it, and gives where the rest end. */
function withoutNaN(values: Float64Array, from: number, to: number): number {
  let end = to;
  for (let at = to - 1; at >= from; at--) {
    if (!Number.isNaN(values[at])) continue;
    values[at] = values[--end];
    values[end] = Number.NaN;
  }
  return end;
}

/**
 * Linear between the two values around the position `(size - 1) * fraction` of a range, which it reorders. NaN is the
 * greatest, as it is in a sort. The result is never -0, so no order of the values changes it.
 */
export function quantileIn(values: Float64Array, from: number, to: number, fraction: number): number {
  const position = (to - from - 1) * fraction;
  const end = withoutNaN(values, from, to);
  if (from + Math.ceil(position) >= end) return Number.NaN;
  const [rank, share] = [from + Math.floor(position), position % 1];
  select(values, from, end, rank);
  const low = values[rank] + 0;
  if (share === 0) return low;
  let high = Number.POSITIVE_INFINITY;
  for (let at = rank + 1; at < end; at++) if (values[at] < high) high = values[at];
  return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
}

export function quantileOf(numbers: readonly number[], fraction: number): number | null {
  return numbers.length === 0 ? null : quantileIn(new Float64Array(numbers), 0, numbers.length, fraction);
}
