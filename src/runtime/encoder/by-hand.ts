import type { Byte, Day, Decimal, Float, Int, Places, Short } from "../schema/brands.ts";
import {
  arrayType,
  CALENDAR_DAY,
  decimalType,
  literalType,
  orAbsent,
  STRING,
  structType,
  tupleType,
} from "../schema/build.ts";
import { DECIMAL_DIGITS, isPlaces } from "../schema/decimals.ts";
import { mergeTypes } from "../schema/merge.ts";
import type { DataType, Field, ScalarKind, StructType } from "../schema/types.ts";
import { isTag, unionType } from "../schema/union.ts";
import { type Encoder, encoderType, isEncoder } from "./create.ts";
import { encoderOf } from "./evaluate.ts";
import { type Constructor, classInfo } from "./objects.ts";

/** An encoder for each property of `T`, or each item if it is a tuple. */
type EncodersOf<T> = { readonly [Key in keyof T]: Encoder<T[Key]> };

type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type OptionalKeys<T> = { [Key in keyof T]-?: undefined extends T[Key] ? Key : never }[keyof T];
type WithOptionals<T> = Flat<Omit<T, OptionalKeys<T>> & Partial<Pick<T, OptionalKeys<T>>>>;

/** Spelled so that these declarations also compile without Node's types. */
type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Made } } ? Made : Uint8Array;

type Literal = string | number | bigint | boolean;

const scalar = <T>(kind: ScalarKind): Encoder<T> => encoderOf({ kind });

function fieldsOf(encoders: object): Field[] {
  return Object.entries(encoders).map(([name, encoder]) => {
    if (!isEncoder(encoder))
      throw new TypeError(`The field ${JSON.stringify(name)} needs an encoder, such as Encoders.string`);
    const type = encoderType(encoder);
    return type.absent === "undefined" || type.absent === "both" ? { name, type, optional: true } : { name, type };
  });
}

const LITERAL_KINDS: Record<string, ScalarKind> = {
  string: "string",
  number: "double",
  bigint: "bigint",
  boolean: "boolean",
};

function literal<const Values extends readonly Literal[]>(...values: Values): Encoder<Values[number]> {
  const kind = LITERAL_KINDS[typeof values[0]];
  if (kind === undefined || values.some((value) => typeof value !== typeof values[0] || Number.isNaN(value))) {
    throw new TypeError("Encoders.literal takes one or more strings, numbers, bigints or booleans, all of one kind");
  }
  return encoderOf(literalType(kind, values));
}

function decimal<P extends Places>(places: P): Encoder<Decimal<P>> {
  if (isPlaces(places)) return encoderOf(decimalType(places));
  throw new RangeError(`Encoders.decimal takes from 0 to ${DECIMAL_DIGITS} places, but got ${String(places)}`);
}

function union<Variants extends readonly object[]>(
  tag: keyof Variants[number] & string,
  ...variants: EncodersOf<Variants>
): Encoder<Variants[number]> {
  const types = variants.map((variant) => encoderType(variant));
  const structs = types.filter((type): type is StructType => type.kind === "struct" && !type.absent);
  if (structs.length === 0 || structs.length < types.length || !isTag(tag, structs)) {
    throw new TypeError(
      `Encoders.union takes structs whose field ${JSON.stringify(tag)} is an Encoders.literal, different in each`,
    );
  }
  return encoderOf(unionType(tag, structs));
}

function either<Members extends readonly unknown[]>(...members: EncodersOf<Members>): Encoder<Members[number]> {
  const type =
    members.length > 0
      ? mergeTypes(
          members.map((member) => encoderType(member)),
          false,
        )
      : undefined;
  if (type) return encoderOf(type);
  throw new TypeError("Encoders.either takes encoders whose values can be told apart. Give objects a tag");
}

function descriptorOf(object: object | null, name: string): PropertyDescriptor | undefined {
  if (object === null || object === Object.prototype) return undefined;
  return Object.getOwnPropertyDescriptor(object, name) ?? descriptorOf(Object.getPrototypeOf(object), name);
}

function instance<T extends object>(
  type: new (...args: never[]) => T,
  encoders: Partial<EncodersOf<NoInfer<T>>>,
  parameters?: readonly (keyof T & string)[],
): Encoder<T> {
  if (typeof type !== "function" || !type.prototype)
    throw new TypeError("Encoders.class takes a class, then its fields");
  const fields = fieldsOf(encoders);
  const names = fields.map((field) => field.name);
  const unknown = parameters?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`The constructor's argument ${JSON.stringify(unknown)} is not among the fields`);
  const accessors = names.filter((name) => descriptorOf(type.prototype, name)?.get);
  const targets = accessors.map((name) => {
    if (descriptorOf(type.prototype, name)?.set) return [name, name] as const;
    if (parameters?.includes(name as keyof T & string)) return [name, null] as const;
    throw new TypeError(
      `${type.name}.${name} has no setter. Leave it out, or list it as an argument of the constructor`,
    );
  });
  const details = { parameters, targets: targets.length > 0 ? targets : undefined };
  return encoderOf({
    ...structType(fields),
    class: classInfo(type.name, () => type as unknown as Constructor, details),
  });
}

function recursive<T>(build: (self: Encoder<T>) => Encoder<T>): Encoder<T> {
  let type: DataType | undefined;
  const target = (): DataType => {
    if (type === undefined)
      throw new TypeError("A recursive encoder cannot be used until Encoders.recursive has returned");
    return type;
  };
  const built = encoderType(build(encoderOf({ kind: "reference", name: "self", target })));
  if (built.kind === "reference" || built.absent) {
    throw new TypeError(
      "Encoders.recursive must build an object or a collection. Put nullable and optional around its uses",
    );
  }
  type = built;
  return encoderOf(type);
}

function createEncoders() {
  return {
    boolean: scalar<boolean>("boolean"),
    byte: scalar<Byte>("byte"),
    short: scalar<Short>("short"),
    int: scalar<Int>("int"),
    float: scalar<Float>("float"),
    double: scalar<number>("double"),
    bigint: scalar<bigint>("bigint"),
    string: scalar<string>("string"),
    binary: scalar<Uint8Array>("binary"),
    /** A Node.js `Buffer`. */
    buffer: encoderOf<NodeBuffer>({ kind: "binary", buffer: true }),
    timestamp: scalar<Date>("timestamp"),
    day: encoderOf<Day>(CALENDAR_DAY),
    /** @example Encoders.decimal(2) */
    decimal,
    /** @example Encoders.literal("red", "green") */
    literal,
    /** `T | null`. */
    nullable: <T>(encoder: Encoder<T>): Encoder<T | null> => encoderOf(orAbsent(encoderType(encoder), "null")),
    /** `T | undefined`. In a struct, the field is optional. */
    optional: <T>(encoder: Encoder<T>): Encoder<T | undefined> =>
      encoderOf(orAbsent(encoderType(encoder), "undefined")),
    array: <T>(item: Encoder<T>): Encoder<T[]> => encoderOf(arrayType(encoderType(item))),
    set: <T>(item: Encoder<T>): Encoder<Set<T>> => encoderOf({ ...arrayType(encoderType(item)), set: true }),
    map: <K, V>(key: Encoder<K>, value: Encoder<V>): Encoder<Map<K, V>> =>
      encoderOf({ kind: "map", key: encoderType(key), value: encoderType(value) }),
    /** `Record<string, V>`. */
    record: <V>(value: Encoder<V>): Encoder<Record<string, V>> =>
      encoderOf({ kind: "map", key: STRING, value: encoderType(value), record: true }),
    /** @example Encoders.struct({ id: Encoders.int, nickname: Encoders.optional(Encoders.string) }) */
    struct: <T extends object>(fields: EncodersOf<T>): Encoder<WithOptionals<T>> =>
      encoderOf(structType(fieldsOf(fields))),
    /** @example Encoders.tuple(Encoders.string, Encoders.double) */
    tuple: <T extends unknown[]>(...items: EncodersOf<T>): Encoder<T> =>
      encoderOf(tupleType(items.map((item) => encoderType(item)))),
    /**
     * Structs that are told apart by a field of literals.
     * @example Encoders.union("kind", circleEncoder, squareEncoder)
     */
    union,
    /**
     * Values of different sorts.
     * @example Encoders.either(Encoders.string, Encoders.array(Encoders.string))
     */
    either,
    /**
     * Instances of a class, decoded without its constructor. A class with `#private` members needs its constructor:
     * list the fields to pass to it, if any, as a third argument.
     * @example Encoders.class(Point, { x: Encoders.double, y: Encoders.double })
     */
    class: instance,
    /** @example Encoders.recursive<Tree>((tree) => Encoders.struct({ children: Encoders.array(tree) })) */
    recursive,
  } as const;
}

/**
 * Builds encoders without the compiler. They write the same bytes as `encoderFor` does for the same type.
 * @example const people = Encoders.struct({ id: Encoders.int, name: Encoders.string });
 */
export const Encoders: ReturnType<typeof createEncoders> = /* @__PURE__ */ createEncoders();
