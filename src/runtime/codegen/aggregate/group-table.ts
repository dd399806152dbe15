import { use } from "../../usage.ts";
import type { Workspace } from "../../vector/buffers.ts";
import { mix, shiftFor, slotOf } from "../../vector/keys/hash.ts";
import { Code, type Compiled } from "../code.ts";
import { LANE_LENGTH, scratch } from "../lanes.ts";
import { rowLoop } from "../unroll.ts";

/** Keys are addressed directly while all their possible values take at most this many slots, and not many more than the rows. */
const MOST_DIRECT_BITS = 21;
const SLOTS_A_ROW = 256;
/** A sparser table has fewer collisions, which pays while it stays in the cache. */
const MOST_SPARSE_SLOTS = 1 << 18;
const MOST_CACHED_KEYS = 1 << 15;

const each = <T>(width: number, make: (word: number) => T): T[] =>
  Array.from({ length: width }, (_, word) => make(word));

/** A loop that numbers the keys in `words` from row `k` on. One that addresses directly stops at a key out of its ranges. */
function writeKernel(width: number, isDirect: boolean): Code {
  const code = new Code(isDirect ? "groupDirectly" : "groupByHash", "table, k, count");
  const keyAt = (id: string, word: number): string => `keys[Math.imul(${id}, ${width}) + ${word} | 0]`;
  code.prologue.push(
    "const { slots, keys, least, bits: widths } = table, shift = table.shift | 0, mask = -1 >>> shift | 0;",
  );
  code.prologue.push("let size = table.size | 0, added = table.added | 0;");
  if (isDirect)
    code.prologue.push(...each(width, (word) => `const least${word} = least[${word}], bits${word} = widths[${word}];`));
  const hashOf = (wordAt: (word: number) => string): string =>
    each(width, wordAt).reduce((hash, word) => `${code.value(mix, "mix")}(${hash}, ${word})`, "0");
  if (!isDirect) {
    // Loops with no branch have many loads in flight at once, and leave the slots and keys in the cache.
    const slot = `${code.value(slotOf, "slotOf")}(${hashOf((word) => `words[${word * LANE_LENGTH} + row | 0]`)}, shift)`;
    const rows = "for (let row = k; row < count; row = row + 1 | 0)";
    code.prologue.push(
      `if (size > ${MOST_CACHED_KEYS}) { let seen = 0; ${rows} ids[row] = slots[${slot} | 0];`,
      `${rows} seen ^= ${keyAt("(ids[row] - ((0 - ids[row] | 0) >>> 31) | 0)", 0)}; ids[k] = seen; }`,
    );
  }
  const body = code.capture(() => {
    for (const line of each(width, (word) => `const word${word} = words[${word * LANE_LENGTH} + k | 0];`))
      code.line(line);
    if (isDirect) {
      for (const line of each(width, (word) => `const d${word} = word${word} - least${word} | 0;`)) code.line(line);
      code.line(`if ((${each(width, (word) => `d${word} >>> bits${word}`).join(" | ") || 0} | 0) !== 0) break;`);
      code.line(
        `const slot = ${each(width, Number).reduce((slot, word) => `(${slot} << bits${word} | d${word})`, "0")};`,
      );
      code.line("let id = slots[slot];");
    } else {
      const hash = hashOf((word) => `word${word}`);
      const differs = each(width, (word) => `${keyAt("id - 1", word)} !== word${word}`).join(" || ");
      code.line(`let slot = ${code.value(slotOf, "slotOf")}(${hash}, shift) | 0, id = slots[slot];`);
      code.line(`while (id !== 0 && (${differs})) id = slots[slot = slot + 1 & mask];`);
    }
    const keep = each(width, (word) => `${keyAt("size", word)} = word${word};`).join(" ");
    code.line(`if (id === 0) { ${keep} slots[slot] = id = size = size + 1 | 0; lanes[added++] = k; }`);
    code.line("ids[k] = id - 1;");
  });
  code.unrolled(rowLoop(body));
  code.epilogue.push("table.size = size; table.added = added;", "return k;");
  return code;
}

const kernels = new Map<number, readonly [Compiled, unknown[]]>();

/**
 * Numbers keys, which are tuples of words, from 0 in order of first appearance. It learns each word's range from the
 * data, and addresses keys directly while the ranges are small. Then it hashes them.
 */
export class GroupTable {
  size = 0;
  /** How many keys the last call added. `PICKED` lists their rows. */
  added = 0;
  /** Ids plus one. */
  slots = new Int32Array(0);
  /** By id, the words of each key. */
  keys = new Int32Array(0);
  least = new Int32Array(0);
  bits = new Int32Array(0);
  shift = 0;
  private width = -1;
  private isDirect = true;
  private rowsSeen = 0;
  private readonly workspace: Workspace;

  constructor(workspace: Workspace) {
    this.workspace = workspace;
  }

  /** Writes the id of each of the block's rows `first` to `count` to `ids`. */
  identify(width: number, first: number, count: number): void {
    this.added = 0;
    this.rowsSeen += count - first;
    const most = this.size + count - first;
    if (width !== this.width) this.widen(width, first, count);
    this.keys = this.workspace.atLeast(this.keys, most * width, this.size * width);
    for (let row = first; row < count; ) {
      if (!this.isDirect && most * 2 > 2 ** (32 - this.shift)) this.hashAll(most);
      const kind = width * 2 + Number(this.isDirect);
      if (!kernels.has(kind)) {
        const code = writeKernel(width, this.isDirect);
        kernels.set(kind, [code.compile(), code.values]);
      }
      const [run, values] = kernels.get(kind) as readonly [Compiled, unknown[]];
      row = run(values, this, row, count) as number;
      if (row < count) this.extendRanges(row, count);
    }
  }

  clear(): void {
    if (this.size > 0) this.slots.fill(0, 0, 2 ** (32 - this.shift));
    this.size = 0;
  }

  private widen(width: number, first: number, count: number): void {
    const { keys, size, width: narrow } = this;
    this.keys = this.workspace.allocate(Int32Array, size * width).fill(0);
    for (let id = 0; id < size; id++) this.keys.set(keys.subarray(id * narrow, (id + 1) * narrow), id * width);
    [this.width, this.least, this.bits] = [width, new Int32Array(width), new Int32Array(width)];
    this.extendRanges(first, count);
  }

  /** Lays the table out again, for its keys and those of the block's rows `first` to `count`. */
  private extendRanges(first: number, count: number): void {
    const { width, size, least, bits } = this;
    const needed = each(width, (word) => {
      const [lowest, highest] = rangeOf(scratch.words, word * LANE_LENGTH + first, 1, count - first);
      const [from, to] = rangeOf(this.keys, word, width, size, lowest, highest);
      const fits = from >= least[word] && to - least[word] < 2 ** bits[word];
      const wanted = 32 - Math.clz32(to - from);
      // A range that is outgrown at least doubles, on the side where that happened, so that this is seldom done.
      const taken =
        size === 0
          ? Math.max(wanted, Math.min(bits[word], MOST_DIRECT_BITS / width) | 0)
          : Math.max(wanted, bits[word] + Number(!fits));
      if (!fits || size === 0)
        least[word] = size > 0 && from < least[word] ? Math.max(to + 1 - 2 ** taken, -(2 ** 31)) : from;
      return taken;
    });
    const total = needed.reduce((sum, count) => sum + count, 0);
    this.isDirect = total <= MOST_DIRECT_BITS && 2 ** total <= this.rowsSeen * SLOTS_A_ROW;
    if (this.isDirect) this.addressAll(needed, total);
    else this.hashAll(size + count - first);
  }

  private addressAll(needed: readonly number[], total: number): void {
    const { width, size, least, bits } = this;
    use("direct groups");
    bits.set(needed);
    this.emptySlots(32 - total);
    const { slots, keys } = this;
    for (let id = 0; id < size; id++) {
      let slot = 0;
      for (let word = 0; word < width; word++) slot = (slot << bits[word]) | (keys[id * width + word] - least[word]);
      slots[slot] = id + 1;
    }
  }

  private hashAll(most: number): void {
    use("hashed groups");
    this.emptySlots(shiftFor(Math.max(most * 3, Math.min(most * 6, MOST_SPARSE_SLOTS))));
    const { slots, keys, width, shift, size } = this;
    for (let id = 0; id < size; id++) {
      let hash = 0;
      for (let word = 0; word < width; word++) hash = mix(hash, keys[id * width + word]);
      let slot = slotOf(hash, shift);
      while (slots[slot] !== 0) slot = (slot + 1) & (-1 >>> shift);
      slots[slot] = id + 1;
    }
  }

  private emptySlots(shift: number): void {
    this.shift = shift;
    this.slots = this.workspace.atLeast(this.slots, 2 ** (32 - shift), 0).fill(0, 0, 2 ** (32 - shift));
  }
}

function rangeOf(
  array: Int32Array,
  start: number,
  stride: number,
  count: number,
  least = 2 ** 31 - 1,
  greatest = -(2 ** 31),
): [number, number] {
  let [from, to] = [least, greatest];
  for (let at = start, end = start + count * stride; at < end; at += stride) {
    from = Math.min(from, array[at]);
    to = Math.max(to, array[at]);
  }
  return [from, to];
}
