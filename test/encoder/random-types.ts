import fc from "fast-check";

/** A type, as TypeScript (`source`) and as a call of `Encoders` (`byHand`), with a maker of its values' arbitrary. */
const typeOf = (source, byHand, values) => ({ source, byHand, values });

const AWKWARD_TEXT = [
  "",
  "\uFEFFBOM first",
  "😀",
  "é",
  "\0",
  "\uFFFD",
  "a".repeat(36),
  "a".repeat(41),
  `${"a".repeat(39)}ß`,
];
const text = fc.oneof(fc.string({ size: "medium" }), fc.string({ unit: "binary" }), fc.constantFrom(...AWKWARD_TEXT));
const double = fc.oneof(fc.double(), fc.constantFrom(Number.NaN, -0, Number.NEGATIVE_INFINITY));
const signed = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const literal = (...values) =>
  typeOf(values.map((value) => JSON.stringify(value)).join(" | "), `E.literal(...${JSON.stringify(values)})`, () =>
    fc.constantFrom(...values),
  );

const SCALARS = [
  typeOf("boolean", "E.boolean", () => fc.boolean()),
  typeOf("Byte", "E.byte", () => signed(8)),
  typeOf("Short", "E.short", () => signed(16)),
  typeOf("Int", "E.int", () => signed(32)),
  typeOf("Float", "E.float", () => fc.oneof(fc.float(), fc.constantFrom(Number.NaN, -0))),
  typeOf("number", "E.double", () => double),
  typeOf("bigint", "E.bigint", () => fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  typeOf("string", "E.string", () => text),
  typeOf("Uint8Array", "E.binary", () => fc.uint8Array()),
  typeOf("Date", "E.timestamp", () => fc.date({ noInvalidDate: true })),
  literal("red", 'gr"een', "</script>"),
  literal(-1, 0.5),
];

// JavaScript lists a key such as "0" first, wherever it is written, so `Encoders.struct` needs it there.
const KEYS = [
  "0",
  "a",
  "a-b",
  'say "hi"',
  "it's",
  "__proto__",
  "valueOf",
  "value",
  "row",
  "$x`",
  "new\nline",
  "back\\slash",
  "ünï",
  "",
  "*/",
];

const keyCode = (key) => `[${JSON.stringify(key)}]`;
const few = (item) => fc.array(item, { maxLength: 3 });
const absent = (type, word, method, value) => ({
  ...typeOf(`(${type.source}) | ${word}`, `E.${method}(${type.byHand})`, (classes) =>
    fc.option(type.values(classes), { nil: value, freq: 3 }),
  ),
});
const nullable = (type) => absent(type, "null", "nullable", null);
const optional = (type) => ({ ...absent(type, "undefined", "optional", undefined), isOptional: true });

export function struct(fields) {
  const members = fields.map(([key, type]) => `${JSON.stringify(key)}${type.isOptional ? "?" : ""}: ${type.source};`);
  const encoders = `{ ${fields.map(([key, type]) => `${keyCode(key)}: ${type.byHand}`).join(", ")} }`;
  const values = (classes) =>
    fc
      .tuple(...fields.map(([, type]) => type.values(classes)))
      .map((items) =>
        Object.fromEntries(items.map((item, i) => [fields[i][0], item]).filter(([, item]) => item !== undefined)),
      );
  return { ...typeOf(`{ ${members.join(" ")} }`, `E.struct(${encoders})`, values), members, encoders };
}

const array = (item) => typeOf(`(${item.source})[]`, `E.array(${item.byHand})`, (classes) => few(item.values(classes)));
const set = (item) =>
  typeOf(`Set<${item.source}>`, `E.set(${item.byHand})`, (classes) =>
    few(item.values(classes)).map((items) => new Set(items)),
  );
const entries = (key, value, classes) => few(fc.tuple(key, value.values(classes)));
const map = (key, value) =>
  typeOf(`Map<${key.source}, ${value.source}>`, `E.map(${key.byHand}, ${value.byHand})`, (classes) =>
    entries(key.values(classes), value, classes).map((pairs) => new Map(pairs)),
  );
const record = (value) =>
  typeOf(`Record<string, ${value.source}>`, `E.record(${value.byHand})`, (classes) =>
    entries(fc.constantFrom(...KEYS), value, classes).map(Object.fromEntries),
  );
const tuple = (items) =>
  typeOf(`[${items.map((item) => item.source)}]`, `E.tuple(${items.map((item) => item.byHand)})`, (classes) =>
    fc.tuple(...items.map((item) => item.values(classes))),
  );

function union(fieldLists) {
  const variants = fieldLists.map((fields, index) => struct([...fields, ["tag", literal(`v${9 - index}`)]]));
  const values = (classes) => fc.oneof(...variants.map((variant) => variant.values(classes)));
  return typeOf(
    variants.map((variant) => variant.source).join(" | "),
    `E.union("tag", ${variants.map((variant) => variant.byHand)})`,
    values,
  );
}

/** Seeded random types, and the declarations that they need. `recursive` allows types that mention themselves. */
export function randomTypes({ seed, count, recursive = true }) {
  const declarations = [];
  const instance = (fields) => {
    const { members, encoders, values } = struct(fields);
    const name = `Class${declarations.length}`;
    declarations.push(`export class ${name} { ${members.map((member) => `declare ${member}`).join(" ")} }`);
    return typeOf(name, `E.class(${name}, ${encoders})`, (classes) =>
      values(classes).map((object) => Object.setPrototypeOf(object, classes[name].prototype)),
    );
  };
  const tree = (given) => {
    const item = given.isOptional ? array(given) : given;
    const name = `Tree${declarations.length}`;
    declarations.push(`interface ${name} { item: ${item.source}; below: ${name}[] }`);
    const level = (depth, classes) =>
      fc.record(
        { item: item.values(classes), below: depth === 0 ? fc.constant([]) : few(level(depth - 1, classes)) },
        { noNullPrototype: true },
      );
    return typeOf(name, `E.recursive((self) => E.struct({ item: ${item.byHand}, below: E.array(self) }))`, (classes) =>
      level(2, classes),
    );
  };

  const anyType = (depth) => {
    const scalar = fc.constantFrom(...SCALARS);
    if (depth === 0) return scalar;
    const present = anyType(depth - 1);
    const part = fc.oneof({ arbitrary: present, weight: 3 }, present.map(nullable), present.map(optional));
    const fields = fc
      .subarray(KEYS, { maxLength: 5 })
      .chain((keys) => fc.tuple(...keys.map((key) => fc.tuple(fc.constant(key), part))));
    return fc.oneof(
      { arbitrary: scalar, weight: depth > 2 ? 1 : 6 },
      { arbitrary: fields.map(struct), weight: 3 },
      fields.map(instance),
      part.map(array),
      part.map(set),
      part.map(record),
      fc.tuple(present, part).map(([key, value]) => map(key, value)),
      few(part).map(tuple),
      fc.array(fields, { minLength: 2, maxLength: 3 }).map(union),
      { arbitrary: part.map(tree), weight: recursive ? 1 : 0 },
    );
  };
  const wide = (size) =>
    struct(
      Array.from({ length: size }, (_, i) => [
        `f${i}`,
        [nullable, optional, (type) => type][(i % 7) % 3](SCALARS[i % SCALARS.length]),
      ]),
    );
  const longArray = {
    ...array(nullable(SCALARS[2])),
    values: () => fc.array(fc.option(signed(16)), { minLength: 60, maxLength: 140, size: "max" }),
  };
  const types = [
    ...[64, 65, 1000].map(wide),
    longArray,
    struct(KEYS.map((key, index) => [key, SCALARS[index % SCALARS.length]])),
    nullable(wide(3)),
    ...SCALARS.map((scalar) => array(nullable(scalar))),
    ...fc.sample(anyType(3), { seed, numRuns: count }),
  ];
  return { types, declarations: declarations.join("\n") };
}
