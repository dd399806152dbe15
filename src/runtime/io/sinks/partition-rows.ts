// A counting sort of one run's rows by their folders. It keeps their order within each.
import { rowReader } from "../../codegen/row-reader.ts";
import type { Run } from "../../plan/sink.ts";
import { structType } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { classOf, type TypedArray, viewOf } from "../../vector/arrays.ts";
import type { Batch, Vector } from "../../vector/batch.ts";
import { concatBatches } from "../../vector/concat.ts";
import { BytesIndex } from "../../vector/keys/bytes-index.ts";
import { childOf, mapRowArrays, nullsOf, pruneVector, sliceBatch } from "../../vector/vectors.ts";
import { folderOf } from "./partition-names.ts";

/** Pairs of numbers go in an array, rather than a Map, while there can be no more than this many. */
const MOST_DENSE_PAIRS = 1 << 20;

/** Each row's group, from 0 up to `count`. */
interface Groups {
  readonly numbers: Int32Array;
  readonly count: number;
}

/** Numbers for the rows' values, from 1. Rows with the same number have the same value. */
function valueNumbers(vector: Vector, length: number): Groups {
  const numbers = new Int32Array(length);
  if (vector.kind === "dictionary") {
    for (let row = 0; row < length; row++) numbers[row] = vector.codes[row] + 1;
    return { numbers, count: vector.entries.starts.length + 1 };
  }
  if (vector.kind === "bytes") {
    const [index, view] = [new BytesIndex(), viewOf(vector.bytes)];
    for (let row = 0; row < length; row++) numbers[row] = index.add(view, vector.starts[row], vector.ends[row]) + 1;
    return { numbers, count: index.size + 1 };
  }
  const { values } = vector as Vector & { kind: "fixed" };
  const known = new Map<unknown, number>();
  for (let row = 0; row < length; row++) {
    const value = Object.is(values[row], -0) ? "-0" : values[row];
    numbers[row] = known.get(value) ?? known.set(value, known.size + 1).size;
  }
  return { numbers, count: known.size + 1 };
}

/** Divides the groups by one more column. They stay numbered in order of first appearance. */
function divided({ numbers, count }: Groups, vector: Vector): Groups {
  const [values, nulls] = [valueNumbers(vector, numbers.length), nullsOf(vector)];
  const dense = count * values.count <= MOST_DENSE_PAIRS ? new Int32Array(count * values.count) : undefined;
  const sparse = new Map<number, number>();
  let found = 0;
  for (let row = 0; row < numbers.length; row++) {
    const pair = numbers[row] * values.count + (nulls?.[row] ? 0 : values.numbers[row]);
    let group = dense ? dense[pair] : sparse.get(pair);
    if (!group) {
      group = ++found;
      if (dense) dense[pair] = group;
      else sparse.set(pair, group);
    }
    numbers[row] = group - 1;
  }
  return { numbers, count: found };
}

function firstRows({ numbers, count }: Groups): Int32Array {
  const rows = new Int32Array(count);
  for (let row = 0, next = 0; next < count; row++) if (numbers[row] === next) rows[next++] = row;
  return rows;
}

/** Turns each row's partition into its place in sorted order, and gives each partition's end. */
function place(partitions: Int32Array, count: number): Int32Array {
  const next = new Int32Array(count + 1);
  for (let row = 0; row < partitions.length; row++) next[partitions[row] + 1]++;
  for (let partition = 1; partition < count; partition++) next[partition] += next[partition - 1];
  for (let row = 0; row < partitions.length; row++) partitions[row] = next[partitions[row]]++;
  return next;
}

/** Moves plain bits, so that each loop sees few kinds of array. */
function scattered(array: TypedArray, places: Int32Array): TypedArray {
  const { length } = places;
  const result = new (classOf(array))(length);
  const size = array.BYTES_PER_ELEMENT;
  const Bits = size === 1 ? Uint8Array : size === 2 ? Uint16Array : Int32Array;
  const [source, target] = [array, result].map(
    ({ buffer, byteOffset }) => new Bits(buffer as ArrayBuffer, byteOffset, size === 8 ? 2 * length : length),
  );
  if (size < 8) for (let row = 0; row < length; row++) target[places[row]] = source[row];
  else {
    for (let row = 0; row < length; row++) {
      target[2 * places[row]] = source[2 * row];
      target[2 * places[row] + 1] = source[2 * row + 1];
    }
  }
  return result;
}

/** A function that gives each folder of a run, with its rows' other `columns`. */
export function partitioner(keys: StructType, columns: StructType): (run: Run) => [folder: string, rows: Batch][] {
  const type = structType([...keys.fields, ...columns.fields]);
  const decode = rowReader<Record<string, unknown>>(keys);
  return (run) => {
    const { length, vector } = concatBatches(run, type);
    let groups: Groups = { numbers: new Int32Array(length), count: 1 };
    for (const { name } of keys.fields) groups = divided(groups, childOf(vector, name));
    // A dictionary may hold a value twice, so two groups can have one folder.
    const folders = new Map<string, number>();
    const firsts = decode({ length: groups.count, vector: pruneVector(vector, keys), order: firstRows(groups) });
    const partitionOf = Int32Array.from(firsts, (row) => {
      const folder = folderOf(keys, (name) => (Object.hasOwn(row, name) ? row[name] : undefined));
      return folders.get(folder) ?? folders.set(folder, folders.size).size - 1;
    });
    const places = folders.size < groups.count ? groups.numbers.map((group) => partitionOf[group]) : groups.numbers;
    const ends = place(places, folders.size);
    const rest = pruneVector(vector, columns);
    const sorted = {
      length,
      vector: folders.size > 1 ? mapRowArrays(rest, (array) => scattered(array, places)) : rest,
    };
    return Array.from(folders, ([folder, at]) => [folder, sliceBatch(sorted, at > 0 ? ends[at - 1] : 0, ends[at])]);
  };
}
