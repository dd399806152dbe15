import { isScalar } from "../../schema/build.ts";
import { typeName } from "../../schema/describe.ts";
import type { Field, ScalarType, StructType } from "../../schema/types.ts";
import { quoted } from "../bad-row.ts";
import { SPARK_NULL } from "../files/partition-values.ts";
import { cellText } from "../formats/text/scalar-text.ts";
import { listNames } from "../match-columns.ts";

/** What Spark escapes, what Windows refuses, and a dot or a space where it would hide a folder or be dropped. */
const UNSAFE = /[^ -~\x80-\uffff]|["#%'*/:<=>?[\\\]^{|}]|^\.|[. ]$/g;
const LONGEST_NAME = 255;

const escapeMark = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
const escaped = (text: string): string => text.replace(UNSAFE, escapeMark);

function valueText(value: unknown, type: ScalarType): string {
  if (value == null) return SPARK_NULL;
  // `String` rounds the digits of a large whole number, and the reader refuses an integer that it would have to round.
  const isLarge = type.kind === "double" && Number.isInteger(value) && !Number.isSafeInteger(value);
  const text = isLarge ? (value as number).toExponential() : cellText(type)(value);
  // Text that some reader would take for null.
  return text === SPARK_NULL || /^null$/i.test(text) ? escapeMark(text) + text.slice(1) : escaped(text);
}

function folderName({ name, type }: Field, value: unknown): string {
  const folder = `${escaped(name)}=${valueText(value, type as ScalarType)}`;
  if (folder.length * 3 <= LONGEST_NAME || new TextEncoder().encode(folder).length <= LONGEST_NAME) return folder;
  throw new RangeError(
    `Cannot write the folder ${quoted(folder)}: a name has at most ${LONGEST_NAME} bytes. Partition by a shorter value.`,
  );
}

/** The `key=value` folders of a row, each with its slash. */
export const folderOf = (keys: StructType, valueIn: (name: string) => unknown): string =>
  keys.fields.map((key) => `${folderName(key, valueIn(key.name))}/`).join("");

/** The columns that `partitionBy` names, in its order, and the rest. */
export function splitColumns({ fields }: StructType, partitionBy: readonly string[]): { keys: Field[]; rest: Field[] } {
  const keys = partitionBy.map((name, index) => {
    const key = fields.find((field) => field.name === name);
    const problem = `partitionBy names ${quoted(name)}`;
    if (!key) throw new Error(`${problem}, but the columns are ${listNames(fields.map((field) => field.name))}.`);
    if (partitionBy.indexOf(name) < index) throw new Error(`${problem} twice.`);
    if (isScalar(key.type) && key.type.kind !== "binary" && name !== "") return key;
    throw new TypeError(
      `${problem}, of type ${typeName(key.type)}. A folder's name holds only text, a number, a boolean or a date.`,
    );
  });
  const rest = fields.filter((field) => !keys.includes(field));
  if (keys.length > 0 && rest.length === 0) throw new Error("partitionBy must leave some column for the files.");
  return { keys, rest };
}
