import { cases } from "../values/choice.ts";
import { mapList } from "../values/coerce.ts";
import { refuse } from "../values/failure.ts";
import { isAbsence, isList, isObject, someVariant, type Variant } from "../values/shape.ts";
import { unitBytes } from "../values/text.ts";
import { assemble, bind, NULL, partsOf, typed, type Value } from "../values/value.ts";

const isUnordered = (variant: Variant): boolean => isList(variant) && variant.kind !== "array";

function comparable(value: Value, forSorting: boolean): Value {
  const differs = (variant: Variant): boolean =>
    isUnordered(variant) || variant.kind === "undefined" || (forSorting && variant.kind === "string");
  if (someVariant(value.shape, ({ kind }) => kind === "opaque")) {
    refuse("a key of a recursive type", "Spark holds its inside only as bytes");
  }
  if (forSorting && value.shape.filter((variant) => !isAbsence(variant)).length > 1) {
    refuse("this order", "its key is of several types");
  }
  if (!forSorting && !someVariant(value.shape, differs)) return value;
  return cases(value, (each, variant) => {
    if (isAbsence(variant)) return NULL;
    if (forSorting && variant.kind === "string") return typed({ kind: "binary" }, unitBytes(each));
    if (isObject(variant)) {
      return bind(each, (bound) =>
        assemble(
          variant,
          partsOf(bound).map((part) => comparable(part, forSorting)),
        ),
      );
    }
    if (!isList(variant)) return each;
    const items = mapList(each, (item) => comparable(item, forSorting));
    return isUnordered(variant) ? { ...items, sql: `sort_array(${items.sql})` } : items;
  });
}

/** Equal on Spark where the values are equal as keys: sets and maps whatever their order, `null` and `undefined`. */
export const groupingKey = (value: Value): Value => comparable(value, false);

/** Ordered on Spark as the values are ordered here: strings by their UTF-16 units. */
export const sortingKey = (value: Value): Value => comparable(value, true);

/** Whether a key can differ from the first value that had it. Spark turns a -0 in a key into 0. */
export function keyLosesDetail({ shape }: Value): boolean {
  return someVariant(
    shape,
    (variant) => isUnordered(variant) || variant.kind === "undefined" || (variant.kind === "number" && !variant.whole),
  );
}

/** The columns of a value that may be in pieces. */
export const leavesOf = (value: Value): readonly Value[] => value.parts?.flatMap(leavesOf) ?? [value];
