import fc from "fast-check";
import { ENDINGS, STEPS } from "./steps.typed.ts";

// Few distinct values, so that groups and joins meet. The last two order one way in UTF-16 and the other in UTF-8.
const text = fc.constantFrom("", "a", "b", "ab", "abc", "é", "\ufeffa", "😀", "\uff5e");
const small = fc.integer({ min: 0, max: 8 });

const item = fc.record(
  {
    id: small,
    score: fc.constantFrom(0, -0, 1, 2, 2.5, -3, Number.NaN, Number.POSITIVE_INFINITY),
    name: text,
    note: fc.option(text, { freq: 3 }),
    rank: small,
    tags: fc.array(text, { maxLength: 3 }),
    place: fc.option(fc.record({ city: text, zip: small }, { noNullPrototype: true }), { freq: 3 }),
  },
  { requiredKeys: ["id", "score", "name", "note", "tags", "place"], noNullPrototype: true },
);

export const pipeline = fc.record({
  rows: fc.array(item, { maxLength: 40, size: "max" }),
  others: fc.array(item, { maxLength: 10, size: "max" }),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.integer({ min: 0, max: 4 })), { maxLength: 6 }),
  ending: fc.constantFrom(...Object.keys(ENDINGS)),
});

/** Runs a generated pipeline on `items` and `other`, which are both Datasets or both `Plain`. */
export function runPipeline({ steps, ending }, items, other, isPlain = false) {
  const last = steps.reduce((current, [name, n]) => {
    const step = STEPS[name];
    return (isPlain && step.plain ? step.plain : step.run)(current, n, other);
  }, items);
  return ENDINGS[ending](last);
}
