import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encoderType } from "../../../src/runtime/encoder/encoder.ts";
import { storeFunction } from "../../../src/runtime/encoder/store.ts";
import { isSingleColumn } from "../../../src/runtime/schema/columns.ts";
import { compile } from "../compile.ts";
import { randomTypes } from "../random-types.ts";

const seed = Number(process.env.CLEARSET_SEED ?? 20_261_220);
const { types, declarations } = randomTypes({ seed, count: 100 });

const program = compile(`
  const E = Encoders;
  ${declarations}
  export const cases = [${types.map(
    ({ source, byHand }) => `{
    compiled: encoderFor<${source}>(),
    byHand: ${byHand},
    query: (rows: (${source})[]) => dataset(rows).map((row) => ({ row })).map((outer) => outer.row).collect(),
  }`,
  )}];
`).run();

const cases = types.map((type, index) => ({
  ...program.cases[index],
  name: type.source.slice(0, 2000),
  values: type.values(program),
}));

/** Runs `check` on random values of every type, and names the type in a failure. */
function forEachType(numRuns, check) {
  for (const each of cases) {
    const details = fc.check(
      fc.property(each.values, (value) => void check(each, value)),
      { seed, numRuns, endOnFailure: true },
    );
    if (details.failed)
      throw new Error(`${each.name}\n${fc.stringify(details.counterexample).slice(0, 2000)}`, {
        cause: details.errorInstance,
      });
  }
}

test("a value comes back as it was, from bytes that are the same with a hand-built encoder", () => {
  forEachType(12, ({ compiled, byHand }, value) => {
    const bytes = compiled.encode(value);
    deepStrictEqual(compiled.decode(bytes), value);
    deepStrictEqual(byHand.encode(value), bytes);
    deepStrictEqual(byHand.decode(Buffer.from([0, ...bytes]).subarray(1)), value);
    deepStrictEqual(storeFunction(encoderType(compiled), "")(value), value);
  });
});

test("a container is the same with a hand-built encoder", () => {
  for (const { compiled, byHand, values, name } of cases) {
    const rows = fc.sample(values, { seed, numRuns: 3 });
    expect(byHand.schema, name).toEqual(compiled.schema);
    deepStrictEqual(byHand.decodeMany(compiled.encodeMany(rows)), rows, name);
  }
});

test("a view has each field, in any order", () => {
  forEachType(4, ({ compiled }, value) => {
    const view = compiled.view(compiled.encode(value));
    const fields = Object.entries(isSingleColumn(encoderType(compiled)) ? { value } : value);
    for (const [name, field] of fields.toReversed()) deepStrictEqual(view[name], field);
  });
});

test("each type is a Dataset's row and the result of a map", async () => {
  for (const { query, values, name } of cases) {
    const rows = fc.sample(values, { seed, numRuns: 4 });
    await query(rows)
      .then((result) => deepStrictEqual(result, rows))
      .catch((cause) => Promise.reject(new Error(name, { cause })));
  }
});

describe("damaged bytes", () => {
  const DANGEROUS_WORDS = [-1, -8, 0, 1, 8, 2 ** 31 - 1, 2 ** 31 - 8, -(2 ** 31), 2 ** 28];
  const [places, words] = [fc.nat(), fc.oneof(fc.constantFrom(...DANGEROUS_WORDS), fc.integer())].map((each) =>
    fc.sample(each, { seed, numRuns: 997 }),
  );
  let turn = 0;

  /** The value, or undefined after the only error that is allowed. */
  function attempt(decode) {
    try {
      return { value: decode() };
    } catch (error) {
      if (error.name !== "DecodeError") throw error;
    }
  }

  test("give an error, or a valid value that takes no more room than they did", () => {
    forEachType(3, ({ compiled }, value) => {
      const original = compiled.encode(value);
      for (let round = 0; round < 16 && original.length > 0; round++) {
        const bytes = Buffer.from(original);
        const at = places[++turn % 997] % bytes.length;
        if (round % 2) bytes[at] ^= 1 << (turn % 8);
        else bytes.writeInt32LE(words[turn % 997], at & ~3);
        const decoded = attempt(() => compiled.decode(bytes));
        if (decoded) expect(compiled.encode(decoded.value).length).toBeLessThanOrEqual(bytes.length);
        if (round < 4)
          for (const { name } of compiled.schema.fields.slice(0, 4)) attempt(() => compiled.view(bytes)[name]);
      }
    });
  });

  test("give an error when cut short or made longer", () => {
    forEachType(3, ({ compiled }, value) => {
      const bytes = compiled.encode(value);
      if (bytes.length > 0)
        expect(attempt(() => compiled.decode(bytes.subarray(0, places[++turn % 997] % bytes.length)))).toBeUndefined();
      expect(attempt(() => compiled.decode(Buffer.concat([bytes, Buffer.alloc(8)])))).toBeUndefined();
    });
  });
});
