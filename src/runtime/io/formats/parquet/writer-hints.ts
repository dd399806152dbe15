// Parquet's own schema has no durations and knows one calendar. Writers put the rest in the footer's keys and values.
import { readMessage } from "../arrow/messages.ts";
import { readSchema as readArrowSchema } from "../arrow/schema.ts";
import { ByteSource } from "../columnar/byte-source.ts";
import { bytesFromBase64, textOf } from "../columnar/bytes.ts";
import type { StoredField, StoredType } from "../columnar/stored-type.ts";
import type { ParquetField } from "./schema.ts";
import type { Thrift } from "./thrift.ts";

/** A column as its writer describes it. */
interface Described {
  readonly type?: StoredType;
  readonly children: readonly Described[];
}

/** A type in Spark's JSON. */
type SparkType =
  string | { fields?: { type: SparkType }[]; elementType?: SparkType; keyType?: SparkType; valueType?: SparkType };

const TIME_KINDS = ["duration", "timestamp", "time", "date"];

function arrowSchema(base64: string): StoredField | undefined {
  const message = readMessage(new ByteSource(bytesFromBase64(base64)), 0);
  return message && readArrowSchema(message.header);
}

function fromSpark(type: SparkType = ""): Described {
  if (typeof type === "string") {
    const isDuration = /^interval (day|hour|minute|second)/.test(type);
    return { type: isDuration ? { kind: "duration", perSecond: 1e6 } : undefined, children: [] };
  }
  if (type.keyType) return { children: [{ children: [fromSpark(type.keyType), fromSpark(type.valueType)] }] };
  return { children: type.fields?.map((field) => fromSpark(field.type)) ?? [fromSpark(type.elementType)] };
}

/** A description that cannot be parsed is passed over, as a reader that knows nothing of its writer would do. */
function describedSchema(values: ReadonlyMap<string, Uint8Array>): Described | undefined {
  const [arrow, spark] = [values.get("ARROW:schema"), values.get("org.apache.spark.sql.parquet.row.metadata")];
  try {
    return arrow ? arrowSchema(textOf(arrow)) : spark && fromSpark(JSON.parse(textOf(spark)));
  } catch {
    return undefined;
  }
}

function withUnits(field: ParquetField, { type, children }: Described): ParquetField {
  const isBare = field.type.kind === "integer" && field.type.signed && field.type.bits >= 32;
  if (isBare && type && TIME_KINDS.includes(type.kind)) return { ...field, type };
  if (children.length !== field.children.length) return field;
  return { ...field, children: field.children.map((child, index) => withUnits(child, children[index])) };
}

function withCalendar(field: ParquetField, isJulian: (leaf: ParquetField) => boolean): ParquetField {
  const { type, children } = field;
  if ((type.kind === "date" || type.kind === "timestamp") && isJulian(field))
    return { ...field, type: { ...type, isJulian: true } };
  return { ...field, children: children.map((child) => withCalendar(child, isJulian)) };
}

/** Spark changed calendars in 3.0, and for INT96 in 3.1. Since then it marks the files that it writes in the old one. */
function usesJulian(values: ReadonlyMap<string, Uint8Array>, version: string, { leaf, type }: ParquetField): boolean {
  const [major, minor] = version.split(".").map(Number);
  if (leaf?.physical === "int96")
    return major < 3 || (major === 3 && minor < 1) || values.has("org.apache.spark.legacyINT96");
  const isLocal = type.kind === "timestamp" && type.isLocal;
  return !isLocal && (major < 3 || values.has("org.apache.spark.legacyDateTime"));
}

/** `root`, with what the footer's `pairs` add to its types. */
export function withWriterHints(root: ParquetField, pairs: readonly Thrift[] = []): ParquetField {
  const values = new Map(pairs.map((pair) => [textOf(pair.field_1), pair.field_2 ?? new Uint8Array(0)]));
  const [described, version] = [describedSchema(values), values.get("org.apache.spark.version")];
  const typed = described ? withUnits(root, described) : root;
  return version ? withCalendar(typed, (leaf) => usesJulian(values, textOf(version), leaf)) : typed;
}
