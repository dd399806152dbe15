import { isNumber } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import { DictionaryMemo } from "../vector/dictionary.ts";
import { hashBytes } from "../vector/keys/bytes-index.ts";
import { KeyBytes } from "../vector/keys/key-bytes.ts";
import { type IndexKind, indexAt, type KeyTable } from "../vector/keys/key-table.ts";
import { hashNumber } from "../vector/keys/number-index.ts";
import { hashPair, mix } from "../vector/keys/pair-index.ts";
import type { Code } from "./code.ts";
import { peek } from "./peek.ts";
import { memoOver } from "./per-entry.ts";
import { absence, fieldOf, held, numberOf, rangeOf, readPresent, type Value } from "./values.ts";

/** `add` numbers a new key, where `find` gives -1. `peek` is a quick `find` that may miss a key that is there. `hash` needs no table. */
export type KeyMethod = "add" | "find" | "peek" | "hash";

/** The id of an absent part. No index gives it: a part that is not found is -1. */
const ABSENT = -2;

const HASHES = { number: hashNumber, pair: (a: number, b: number) => mix(hashPair(a, b), 0), bytes: hashBytes };

/** The kinds whose bytes in a column are their key, and how `KeyBytes` makes the same of a value. */
const PLAIN_BYTES: Partial<Record<DataType["kind"], keyof KeyBytes>> = { string: "ofText", binary: "ofBinary" };

/** Writes the code that numbers the keys of one type. What it asks of `table` depends on that type alone. */
class KeyWriter {
  private readonly code: Code;
  private readonly table: KeyTable;
  private method: KeyMethod;
  private position = 0;
  private parts = 0;

  constructor(code: Code, table: KeyTable, method: KeyMethod) {
    this.code = code;
    this.table = table;
    this.method = method;
  }

  /** Counts from 0 in order of first appearance. */
  denseId(value: Value, type: DataType): string {
    const id = this.id(value, type);
    return isDense(type) ? id : this.lookUp("number", `${id} + ${-ABSENT}`);
  }

  private id(value: Value, type: DataType): string {
    if (type.kind === "void") return "0";
    const { code } = this;
    const absent = type.absent && absence(code, value);
    const column = value.kind === "held" ? value.decidedBy : value;
    const isEntry = column?.kind === "column" && column.vector.kind === "dictionary";
    const [part, outer] = [this.parts++, this.method];
    // A peek stops at the memo, but must still count the indexes behind it.
    if (isEntry && outer === "peek") this.method = "find";
    const present = this.presentId(value.type?.kind === "void" ? held("undefined", type) : value, type);
    this.method = outer;
    const id = absent ? `(${absent} ? ${ABSENT} : ${present})` : present;
    if (!isEntry) return id;
    const memo = code.shared(
      `${code.value(this.table, "table")} ${part}`,
      () => new DictionaryMemo((length) => new Int32Array(length)),
    );
    if (outer === "add") code.beforeTask.push(() => memo.forget());
    const [, ids, position] = memoOver(code, column, memo);
    const bias = 1 - ABSENT;
    return `((${ids}[${position}]${outer === "peek" ? "" : ` ||= ${id} + ${bias}`}) - ${bias} | 0)`;
  }

  private presentId(value: Value, type: DataType): string {
    const { code } = this;
    if (type.kind === "struct") {
      if (type.fields.length === 1) return this.denseId(fieldOf(value, type.fields[0]), type.fields[0].type);
      const ids = type.fields.map((field) => this.id(fieldOf(value, field), field.type));
      return ids.length === 0 ? "0" : ids.reduce((left, right) => this.lookUp("pair", left, right));
    }
    if (isNumber(type) || type.kind === "timestamp" || type.kind === "boolean") {
      return this.lookUp("number", numberOf(code, value));
    }
    const plain = PLAIN_BYTES[type.kind];
    const range = plain ? rangeOf(code, value) : undefined;
    if (range) return this.lookUp("bytes", range.view(), range.start, range.end);
    const [scratch, end] = [code.value(new KeyBytes(), "keyBytes"), code.temporary()];
    const read = readPresent(code, value);
    const encode = plain ? `${plain}(${read})` : `of(${read}, ${code.value(type, "type")})`;
    return `(${end} = ${scratch}.${encode}, ${this.lookUp("bytes", `${scratch}.view`, "0", end)})`;
  }

  private lookUp(kind: IndexKind, ...args: string[]): string {
    const { code, method } = this;
    if (method === "hash") return `${code.value(HASHES[kind], "hash")}(${args.join(", ")})`;
    const index = indexAt(this.table, this.position++, kind);
    if (method !== "peek") return `${code.value(index, "index")}.${method}(${args.join(", ")})`;
    return peek(code, index, args);
  }
}

/** Whether the last index that its id goes through sees every key. */
const isDense = (type: DataType): boolean => !type.absent && (type.kind !== "struct" || type.fields.length > 0);

/** The code of the id of `value`, a `type`, in `table`. */
export function keyId(code: Code, value: Value, type: DataType, table: KeyTable, method: KeyMethod): string {
  return new KeyWriter(code, table, method).denseId(value, type);
}
