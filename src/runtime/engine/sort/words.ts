import type { DataType } from "../../schema/types.ts";
import { halvesOf } from "../../vector/arrays.ts";
import type { BytesVector, FixedVector, Vector } from "../../vector/batch.ts";

/** A column to sort by. */
export interface SortColumn {
  readonly vector: Vector;
  readonly type: DataType;
  readonly descending: boolean;
}

/**
 * A key is a sequence of 32-bit words, which order as the key does.
 * `fill` writes one of them for the rows `order[from..to]`, and says whether rows that tie on a word have another.
 */
export interface Word {
  fill(order: Int32Array, words: Int32Array, from: number, to: number, depth: number): void;
  /** Only for keys of any length: whether the word at the next depth tells rows with this one apart. */
  continues?(word: number): boolean;
}

const SIGN = 1 << 31;

function nullWord(nulls: Uint8Array, flip: number): Word {
  return {
    fill(order, words, from, to) {
      for (let i = from; i < to; i++) words[i] = (1 - nulls[order[i]]) ^ flip;
    },
  };
}

function integerWord(values: ArrayLike<number>, stride: number, offset: number, mask: number): Word {
  return {
    fill(order, words, from, to) {
      for (let i = from; i < to; i++) words[i] = values[order[i] * stride + offset] ^ mask;
    },
  };
}

const double = /* @__PURE__ */ new Float64Array(1);
const halves = /* @__PURE__ */ new Int32Array(double.buffer);

function doubleWord(values: ArrayLike<number>, half: 0 | 1, flip: number): Word {
  const sign = half === 1 ? SIGN : 0;
  return {
    fill(order, words, from, to) {
      for (let i = from; i < to; i++) {
        // Adding 0 turns -0 into 0.
        const value = values[order[i]] + 0;
        double[0] = value;
        words[i] = (Number.isNaN(value) ? -1 : halves[half] ^ ((halves[1] >> 31) | sign)) ^ flip;
      }
    },
  };
}

function fixedWords(values: FixedVector["values"], flip: number): Word[] {
  if (values instanceof BigInt64Array) {
    const parts = halvesOf(values);
    return [integerWord(parts, 2, 1, SIGN ^ flip), integerWord(parts, 2, 0, flip)];
  }
  if (values instanceof Float32Array) return [doubleWord(values, 1, flip), doubleWord(values, 0, flip)];
  if (!(values instanceof Float64Array)) return [integerWord(values, 1, 0, SIGN ^ flip)];
  return [doubleWord(values, 1, flip), ...(hasLowWords(values) ? [doubleWord(values, 0, flip)] : [])];
}

/** Short numbers, such as whole ones below two million, fit in the high half of a double. */
function hasLowWords(values: Float64Array): boolean {
  const words = halvesOf(values);
  for (let at = 0; at < words.length; at += 2) if (words[at] !== 0) return true;
  return false;
}

const AS_THEY_ARE = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_, byte) => byte);
/** In UTF-16, U+E000 to U+FFFF come after the surrogates that stand for higher code points. */
const AS_UTF16 = /* @__PURE__ */ AS_THEY_ARE.map((byte) => (byte === 0xee || byte === 0xef ? byte + 0x10 : byte));

/** Three bytes, and then how many were left, up to four. */
function bytesWord({ bytes, starts, ends }: BytesVector, rank: Uint8Array, flip: number): Word {
  return {
    fill(order, words, from, to, depth) {
      for (let i = from; i < to; i++) {
        const at = starts[order[i]] + depth * 3;
        const left = Math.min(ends[order[i]] - at, 4);
        const a = left > 0 ? rank[bytes[at]] : 0;
        const b = left > 1 ? rank[bytes[at + 1]] : 0;
        const c = left > 2 ? rank[bytes[at + 2]] : 0;
        words[i] = ((a << 24) | (b << 16) | (c << 8) | left) ^ flip;
      }
    },
    continues: (word) => ((word ^ flip) & 0xff) === 4,
  };
}

/** An absent row's column holds anything, so the words after its null flag are made equal. */
function skippingNulls(word: Word, nulls: Uint8Array, flip: number): Word {
  return {
    continues: word.continues,
    fill(order, words, from, to, depth) {
      // The rows of a range tie on their null flag.
      if (nulls[order[from]]) words.fill(flip, from, to);
      else word.fill(order, words, from, to, depth);
    },
  };
}

export function wordsOf(
  { vector, type, descending }: SortColumn,
  length: number,
  ranksOf: (entries: BytesVector) => Int32Array,
): Word[] {
  const flip = descending ? -1 : 0;
  if (vector.kind === "values" || vector.kind === "struct" || type.kind === "void") return [];
  let words: Word[];
  if (vector.kind === "fixed") words = fixedWords(vector.values.subarray(0, length), flip);
  else if (vector.kind === "bytes") words = [bytesWord(vector, type.kind === "string" ? AS_UTF16 : AS_THEY_ARE, flip)];
  else {
    const [ranks, { codes }] = [ranksOf(vector.entries), vector];
    const fill: Word["fill"] = (order, target, from, to) => {
      for (let i = from; i < to; i++) target[i] = ranks[codes[order[i]]] ^ flip;
    };
    words = [{ fill }];
  }
  const { nulls } = vector;
  return nulls ? [nullWord(nulls, flip), ...words.map((word) => skippingNulls(word, nulls, flip))] : words;
}
