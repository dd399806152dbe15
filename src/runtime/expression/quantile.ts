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

/** Puts the value of `rank` in its sorted place, with none greater before it and none less after it. */
function select(values: Float64Array, count: number, rank: number): void {
  let from = 0;
  let to = count;
  for (let tries = 3 * (32 - Math.clz32(count)); to - from > FEW; tries--) {
    // Pivots that keep missing would take quadratic time.
    if (tries === 0) return void values.subarray(from, to).sort();
    const quarter = (to - from) >>> 2;
    const [a, b, c] = [values[from + quarter], values[from + 2 * quarter], values[from + 3 * quarter]];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    const end = partitionBelow(values, from, to, pivot);
    if (rank < end) to = end;
    else from = end > from ? end : partitionEqual(values, from, to, pivot);
    if (rank < from) return;
  }
  insertionSort(values, from, to);
}

/** Numbers to take quantiles of. NaN is the greatest, as it is in a sort. */
export class Sample {
  /** All but the NaNs. */
  private values = new Float64Array(64);
  private count = 0;
  private nans = 0;

  get isEmpty(): boolean {
    return this.count + this.nans === 0;
  }

  clear(): void {
    this.count = this.nans = 0;
  }

  /** Adds those of `source` at the places `from` to `to` of `order`, or with no order at those places, unless they are null. */
  add(source: ArrayLike<number>, from: number, to: number, order?: Int32Array, nulls?: Uint8Array): void {
    if (this.count + to - from > this.values.length) {
      const held = this.values.subarray(0, this.count);
      this.values = new Float64Array(Math.max(this.count * 2, this.count + to - from));
      this.values.set(held);
    }
    const { values } = this;
    let { count } = this;
    for (let at = from; at < to; at++) {
      const row = order ? order[at] : at;
      if (nulls && nulls[row] !== 0) continue;
      const value = source[row];
      if (Number.isNaN(value)) this.nans++;
      else values[count++] = value;
    }
    this.count = count;
  }

  /** Linear between the two values around the position `(size - 1) * fraction`. It is never -0, so order does not matter. */
  quantile(fraction: number): number {
    const { values, count } = this;
    const position = (count + this.nans - 1) * fraction;
    if (Math.ceil(position) >= count) return Number.NaN;
    const rank = Math.floor(position);
    select(values, count, rank);
    const low = values[rank] + 0;
    if (rank === position) return low;
    let high = Number.POSITIVE_INFINITY;
    for (let at = rank + 1; at < count; at++) if (values[at] < high) high = values[at];
    const share = position - rank;
    return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
  }
}

export function quantileOf(numbers: readonly number[], fraction: number): number | null {
  const sample = new Sample();
  sample.add(numbers, 0, numbers.length);
  return sample.isEmpty ? null : sample.quantile(fraction);
}
