// One row at a time, to bytes and back, beside the fastest serializers on npm.
import { deserialize, serialize } from "node:v8";
import avro from "avsc";
import { Encoder as Cbor } from "cbor-x";
import { type Encoder, encoderFor, type Int } from "clearset";
import { Packr } from "msgpackr";
import protobuf from "protobufjs";
import { randomBelow } from "../data/files.ts";
import { type Person, people } from "../data/people.ts";
import { type Comparison, compare, numberOption, report } from "../harness.ts";

interface Order {
  id: Int;
  customer: { name: string; city: string; zip: Int };
  items: { sku: string; quantity: Int; price: number }[];
  tags: string[];
  paid: boolean;
}

const persons = [...people(10_000)];
const TRIPS = numberOption("rows") ?? 100_000;
const below = randomBelow(7);
const orders: Order[] = persons.map(({ id, firstName, lastName, zip }) => ({
  id,
  customer: { name: `${firstName} ${lastName}`, city: ["Oslo", "São Paulo", "Nairobi", "Wellington"][below(4)], zip },
  items: Array.from({ length: 1 + below(5) }, () => ({
    sku: `SKU-${below(100_000)}`,
    quantity: 1 + below(9),
    price: below(10_000) / 100,
  })),
  tags: ["gift", "express", "returning"].slice(below(4)),
  paid: below(2) === 0,
}));

const messages = protobuf.parse(`
  syntax = "proto2";
  message Person {
    required int32 id = 1; required string firstName = 2; required string lastName = 3; required string gender = 4;
    required string birthDate = 5; required string ssn = 6; required int32 zip = 7; required double salary = 8;
  }
  message Customer { required string name = 1; required string city = 2; required int32 zip = 3; }
  message Item { required string sku = 1; required int32 quantity = 2; required double price = 3; }
  message Order {
    required int32 id = 1; required Customer customer = 2; repeated Item items = 3; repeated string tags = 4;
    required bool paid = 5;
  }
`).root;

const record = (name: string, fields: Record<string, avro.Schema>) =>
  ({ type: "record", name, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) }) as avro.Schema;

const AVRO: Record<string, avro.Schema> = {
  Person: record("Person", {
    id: "int",
    firstName: "string",
    lastName: "string",
    gender: "string",
    birthDate: "string",
    ssn: "string",
    zip: "int",
    salary: "double",
  }),
  Order: record("Order", {
    id: "int",
    customer: record("Customer", { name: "string", city: "string", zip: "int" }),
    items: { type: "array", items: record("Item", { sku: "string", quantity: "int", price: "double" }) },
    tags: { type: "array", items: "string" },
    paid: "boolean",
  }),
};

interface Codec<T> {
  encode(row: T): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

function codecs<T extends object>(name: string, clearset: Encoder<T>): Record<string, Codec<T>> {
  const avroType = avro.Type.forSchema(AVRO[name]);
  const message = messages.lookupType(name);
  return {
    clearset,
    avsc: { encode: (row) => avroType.toBuffer(row), decode: (bytes) => avroType.fromBuffer(bytes as Buffer) },
    protobufjs: { encode: (row) => message.encode(row).finish(), decode: (bytes) => message.decode(bytes) },
    // With shared structures these write no keys, and generate a reader for each shape.
    msgpackr: new Packr({ structures: [] }),
    "cbor-x": new Cbor({ structures: [] }),
    "v8.serialize": { encode: serialize, decode: deserialize },
  };
}

/** Gives the last thousand rows, to compare. Holding all of them would time the garbage collector. */
function roundTrips<T>(codec: Codec<T>, rows: readonly T[]): unknown[] {
  const latest = new Array(1000).fill(null);
  for (let i = 0; i < TRIPS; i++) latest[i % 1000] = codec.decode(codec.encode(rows[i % rows.length]));
  return latest;
}

/** v8.serialize leaves native objects behind, and the next contender must not be timed for freeing them. */
function afterCollecting<T>(answer: T): T {
  globalThis.gc?.();
  return answer;
}

async function race<T>(name: string, racers: Record<string, Codec<T>>, rows: T[], targets?: Comparison["targets"]) {
  const entries = Object.entries(racers);
  const medians = await compare({
    name: `${name}: ${TRIPS} round trips, one row at a time`,
    contenders: Object.fromEntries(
      entries.map(([peer, codec]) => [peer, { run: () => roundTrips(codec, rows), answer: afterCollecting }]),
    ),
    targets,
    runs: numberOption("runs") ?? 9,
  });
  const sample = rows.slice(0, 5000);
  for (const [peer, codec] of medians ? entries : []) {
    const bytes = sample.reduce((sum, row) => sum + codec.encode(row).length, 0);
    report(`${peer} size`, bytes / sample.length, "bytes a row");
  }
}

const personEncoder = encoderFor<Person>();
await race("Person", codecs("Person", personEncoder), persons, [
  { atLeast: 10, against: ["v8.serialize"] },
  { atLeast: 1.5, against: ["avsc", "protobufjs", "msgpackr", "cbor-x"] },
]);
await race("nested Order", codecs("Order", encoderFor<Order>()), orders);

const encoded = persons.map(personEncoder.encode);
await compare({
  name: "one field of an encoded Person",
  contenders: {
    view: () => encoded.reduce((sum, bytes) => sum + personEncoder.view(bytes).salary, 0),
    decode: () => encoded.reduce((sum, bytes) => sum + personEncoder.decode(bytes).salary, 0),
  },
});
