import { BytesIndex } from "./bytes-index.ts";
import { NumberIndex } from "./number-index.ts";
import { PairIndex } from "./pair-index.ts";

const INDEXES = { number: NumberIndex, bytes: BytesIndex, pair: PairIndex };

export type IndexKind = keyof typeof INDEXES;
export type Index = NumberIndex | BytesIndex | PairIndex;

/**
 * The indexes that number one key, in the order that `keyId` asks for them. Each part of a compound key has its own,
 * and pair indexes combine their ids.
 */
export type KeyTable = Index[];

export function indexAt(table: KeyTable, position: number, kind: IndexKind): Index {
  table[position] ??= new INDEXES[kind]();
  // An index that came from another thread has lost its methods.
  if (!("find" in (table[position] as object))) table[position] = revived(table[position]);
  return table[position];
}

function revived(data: Index): Index {
  const index = Object.assign(new INDEXES[data.kind](), data);
  return data.kind === "number" ? Object.assign(index, { doubles: revived(data.doubles) }) : index;
}

export function keyTableSize(table: KeyTable): number {
  return table.reduce((total, index) => total + index.byteSize, 0);
}
