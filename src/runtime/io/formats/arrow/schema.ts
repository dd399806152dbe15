import { ensure } from "../columnar/byte-source.ts";
import { DEEPEST_NESTING, type StoredField, type StoredType } from "../columnar/stored-type.ts";
import type { FlatTable } from "./flatbuffer.ts";

const BUFFER_COUNTS = {
  null: 0,
  bits: 2,
  numbers: 2,
  fixedBytes: 2,
  bytes: 3,
  views: 2,
  struct: 1,
  list: 2,
  listViews: 3,
  fixedList: 1,
  sparseUnion: 1,
  denseUnion: 2,
  runs: 0,
};

interface Shape {
  readonly kind: keyof typeof BUFFER_COUNTS;
  readonly type: StoredType;
  /** The bytes in a value or an offset, or the items in a fixed list. */
  readonly width: number;
}

/** A batch lists its arrays, and their buffers, depth first. These count what comes before an array. */
interface Position {
  node: number;
  buffer: number;
  /** Each array of views adds a number of buffers that only the batch knows. */
  views: number;
  /** Before version 5, each union had one more buffer. */
  unions: number;
}

/** One array of a batch. */
export type Layout = Shape & Readonly<Position>;

export interface ArrowField extends StoredField {
  /** Of the values, which are in a dictionary's batch if there are `indexes`. */
  readonly layout: Layout;
  readonly indexes?: Layout & { readonly dictionary: number };
  readonly runEnds?: Layout;
}

const RUNS = 22;

const shape = (kind: Shape["kind"], type: StoredType, width = 0): Shape => ({ kind, type, width });
const perSecond = (details: FlatTable, usualUnit: number): number => 1000 ** (details.integer(0, 2, usualUnit) & 3);

function integer(details: FlatTable | undefined): Shape {
  const [bits, signed] = details ? [details.integer(0, 4), details.integer(1, 1) !== 0] : [32, true];
  ensure([8, 16, 32, 64].includes(bits), "it is damaged (an integer has an impossible width)");
  return shape("numbers", { kind: "integer", bits, signed }, bits / 8);
}

function decimal(details: FlatTable): Shape {
  const [precision, scale, bits] = [details.integer(0, 4), details.integer(1, 4), details.integer(2, 4, 128)];
  ensure([32, 64, 128, 256].includes(bits) && Math.abs(scale) < 1000, "it is damaged (a decimal is impossible)");
  return shape(
    bits > 64 ? "fixedBytes" : "numbers",
    { kind: "decimal", precision, scale, littleEndian: true },
    bits / 8,
  );
}

function float(details: FlatTable): Shape {
  const width = 2 << Math.min(details.integer(0, 2) & 3, 2);
  return shape("numbers", { kind: "float", bits: width * 8 }, width);
}

/** By their numbers in the `Type` union. */
const SHAPES: Record<number, ((details: FlatTable) => Shape) | undefined> = {
  1: () => shape("null", { kind: "null" }),
  2: integer,
  3: float,
  4: () => shape("bytes", { kind: "binary" }, 4),
  5: () => shape("bytes", { kind: "string" }, 4),
  6: () => shape("bits", { kind: "boolean" }),
  7: decimal,
  8: (date) =>
    date.integer(0, 2, 1)
      ? shape("numbers", { kind: "date", perSecond: 1e3 }, 8)
      : shape("numbers", { kind: "date" }, 4),
  9: (time) => shape("numbers", { kind: "time", perSecond: perSecond(time, 1) }, time.integer(1, 4, 32) === 32 ? 4 : 8),
  10: (time) => shape("numbers", { kind: "timestamp", perSecond: perSecond(time, 0), isLocal: time.text(1) === "" }, 8),
  11: () => shape("numbers", { kind: "unsupported", name: "an interval" }),
  12: () => shape("list", { kind: "list" }, 4),
  13: () => shape("struct", { kind: "struct" }),
  14: (union) => shape(union.integer(0, 2) ? "denseUnion" : "sparseUnion", { kind: "unsupported", name: "a union" }),
  15: (binary) => shape("fixedBytes", { kind: "binary" }, binary.integer(0, 4)),
  16: (list) => shape("fixedList", { kind: "list" }, list.integer(0, 4)),
  17: () => shape("list", { kind: "map" }, 4),
  18: (time) => shape("numbers", { kind: "duration", perSecond: perSecond(time, 1) }, 8),
  19: () => shape("bytes", { kind: "binary" }, 8),
  20: () => shape("bytes", { kind: "string" }, 8),
  21: () => shape("list", { kind: "list" }, 8),
  [RUNS]: () => shape("runs", { kind: "null" }),
  23: () => shape("views", { kind: "binary" }, 16),
  24: () => shape("views", { kind: "string" }, 16),
  25: () => shape("listViews", { kind: "list" }, 4),
  26: () => shape("listViews", { kind: "list" }, 8),
};

function place(array: Shape, next: Position): Layout {
  const layout = { ...array, ...next };
  next.node++;
  next.buffer += BUFFER_COUNTS[array.kind];
  if (array.kind === "views") next.views++;
  if (array.kind === "sparseUnion" || array.kind === "denseUnion") next.unions++;
  return layout;
}

const isUuid = (field: FlatTable): boolean =>
  field.tables(6).some((pair) => pair.text(0) === "ARROW:extension:name" && pair.text(1) === "arrow.uuid");

function hasRightChildren({ kind }: StoredType, children: readonly ArrowField[]): boolean {
  if (kind === "map")
    return children.length === 1 && children[0].type.kind === "struct" && children[0].children.length === 2;
  return kind !== "list" || children.length === 1;
}

/** `budget` stops a damaged schema whose tables all point at each other. */
function readField(field: FlatTable, outer: Position, depth: number, budget: { fields: number }): ArrowField {
  ensure(depth <= DEEPEST_NESTING, `its columns nest more than ${DEEPEST_NESTING} deep`);
  ensure(budget.fields-- > 0, "it is damaged (its schema repeats itself)");
  const [name, nullable, typeNumber] = [field.text(0), field.integer(1, 1) !== 0, field.integer(2, 1)];
  const array = SHAPES[typeNumber]?.(field.table(3) as FlatTable);
  ensure(
    array && array.width >= 0,
    `the column ${JSON.stringify(name)} has type number ${typeNumber}, which is not supported`,
  );
  const encoding = field.table(4);
  const indexes = encoding && { ...place(integer(encoding.table(1)), outer), dictionary: encoding.integer(0, 8) };
  const next = indexes ? { node: 0, buffer: 0, views: 0, unions: 0 } : outer;
  const layout = place(array, next);
  const children = field.tables(5).map((child) => readField(child, next, depth + 1, budget));
  if (typeNumber === RUNS) return { ...children[1], name, runEnds: children[0].layout };
  ensure(hasRightChildren(array.type, children), "it is damaged (a list or map has the wrong parts)");
  const type: StoredType =
    array.kind === "fixedBytes" && array.width === 16 && isUuid(field) ? { kind: "uuid" } : array.type;
  return { name, nullable, type, children, layout, indexes };
}

export function readSchema(schema: FlatTable): ArrowField {
  ensure(schema.integer(0, 2) === 0, "it is big-endian, which is not supported");
  const next = { node: 0, buffer: 0, views: 0, unions: 0 };
  const layout = { ...shape("struct", { kind: "struct" }), ...next };
  const budget = { fields: schema.bytes.length };
  const children = schema.tables(1).map((field) => readField(field, next, 1, budget));
  return { name: "", nullable: false, type: layout.type, children, layout };
}
