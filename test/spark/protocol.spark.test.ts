import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import protobuf from "protobufjs";
import descriptor from "protobufjs/ext/descriptor.js";
import { expect, test } from "vitest";
import { sparkHome, sparkPython } from "../../scripts/spark-home.mjs";
import { messageTypes } from "../../src/runtime/spark/client/messages.ts";

const SCALARS = { 1: "double", 3: "int64", 5: "int32", 8: "bool", 9: "string", 12: "bytes" };
const REPEATED = 3;

function sparksMessages() {
  const script = fileURLToPath(new URL("support/descriptors.py", import.meta.url));
  const lines = execFileSync(sparkPython(), [script, sparkHome()], { encoding: "utf8" }).trim().split("\n");
  const messages = new Map();
  const add = (prefix, message) => {
    messages.set(`${prefix}.${message.name}`, message);
    for (const nested of message.nestedType) add(`${prefix}.${message.name}`, nested);
  };
  for (const line of lines) {
    for (const message of descriptor.FileDescriptorProto.decode(Buffer.from(line, "base64")).messageType)
      add("", message);
  }
  return messages;
}

const typesIn = (space) =>
  (space.nestedArray ?? []).flatMap((each) => (each instanceof protobuf.Type ? [each, ...typesIn(each)] : []));

test("every field that we describe has Spark's name, number and type", () => {
  const theirs = sparksMessages();
  const fields = typesIn(messageTypes().resolveAll()).flatMap((type) => type.fieldsArray);
  expect(fields.length).toBeGreaterThan(150);

  for (const field of fields) {
    const owner = theirs.get(field.parent.fullName);
    const declared = owner.field.find(({ number }) => number === field.id);
    // A map is a repeated message of a key and a value.
    const { type, typeName } = field.map
      ? theirs.get(declared.typeName.replace(".spark.connect", "")).field[1]
      : declared;
    const theirType = SCALARS[type] ?? typeName.replace(".spark.connect", "");
    const ourType = field.resolvedType?.fullName ?? field.type;
    expect([protobuf.util.camelCase(declared.name), declared.label === REPEATED], field.fullName).toEqual([
      field.name,
      field.repeated || field.map,
    ]);
    // `Plain` stands for each message of which we need no field.
    expect(ourType === ".DataType.Plain" ? theirs.has(theirType) : ourType === theirType, field.fullName).toBe(true);

    if (!(field.resolvedType instanceof protobuf.Enum)) continue;
    const { value } = owner.enumType.find(({ name }) => name === field.resolvedType.name);
    expect(Object.fromEntries(value.map(({ name, number }) => [name, number]))).toMatchObject({
      ...field.resolvedType.values,
    });
  }
});
