import { cases, choose, convert } from "../../values/choice.ts";
import { asArray, FAR, fromEnd, join, mapList, testSql, toPosition, toText, truthy } from "../../values/coerce.ts";
import { listOf } from "../../values/constants.ts";
import { fail, refuse } from "../../values/failure.ts";
import { isPrimitive, type Shape, unite } from "../../values/shape.ts";
import { and, freshName, lambda, shareAll } from "../../values/sql.ts";
import { knownText } from "../../values/text.ts";
import {
  bind,
  boolean,
  type Callback,
  elementOf,
  kindOf,
  list,
  partsOf,
  tuple,
  UNDEFINED,
  type Value,
  whole,
} from "../../values/value.ts";
import { itemAt } from "../access.ts";
import { isAmong, sameValueZero, strictEquals } from "../equality.ts";
import { methods, type Translate, type Translation } from "./translation.ts";

const MAX_WIDENINGS = 6;

/** Folds a list. The total's shape is widened until a step no longer changes it. */
export function fold(items: Value, initial: Value, step: (total: Value, item: Value) => Value): Value {
  const [total, item] = [freshName("total"), freshName("item")];
  let shape: Shape = initial.shape;
  for (let round = 0; round < MAX_WIDENINGS; round++) {
    const next = step({ shape, sql: total }, elementOf(items, item));
    const widened = unite([shape, next.shape]);
    if (JSON.stringify(widened) === JSON.stringify(unite([shape]))) {
      const body = `(${total}, ${item}) -> ${convert(next, shape).sql}`;
      return { shape, sql: `aggregate(${items.sql}, ${convert(initial, shape).sql}, ${body})` };
    }
    shape = widened;
  }
  return refuse("this reduction", "its total keeps changing its type");
}

/** Folds a list that is not empty, starting from its first element. */
export function foldFromFirst(
  items: Value,
  step: (total: Value, item: Value) => Value,
  start = (first: Value): Value => first,
): Value {
  const others = { shape: items.shape, sql: `slice(${items.sql}, 2, ${FAR})` };
  return fold(others, start(elementOf(items, `get(${items.sql}, 0)`)), step);
}

/** `[element, index]` for each element. */
function indexed(items: Value): Value {
  const [item, index] = [freshName("item"), freshName("index")];
  const pair = tuple([elementOf(items, item), whole(index)]);
  return list(pair.shape, `transform(${items.sql}, (${item}, ${index}) -> ${pair.sql})`);
}

function callbackOf(argument: Value | undefined): Callback {
  return argument?.callback ?? refuse("this array method", "its argument is not a function that was lifted");
}

type Visit = (element: Value) => Value;

/** A method that visits elements. They carry their index only if the callback or the method wants it. */
function visiting(use: (items: Value, visit: Visit, unwrap: Visit) => Value, needsIndex = false): Translate {
  return (items, argument) => {
    const { arity, apply } = callbackOf(argument);
    if (arity < 2 && !needsIndex) return use(items, apply, (element) => element);
    return use(
      indexed(items),
      (pair) => apply(...partsOf(pair), items),
      (pair) => partsOf(pair)[0],
    );
  };
}

const predicate = (items: Value, visit: Visit): string => lambda((item) => truthy(visit(elementOf(items, item))));

/** The index of the first or last pair that passes. No later one is tested, since that test could fail. */
function position(pairs: Value, visit: Visit, last: boolean): Value {
  return fold({ ...pairs, sql: last ? `reverse(${pairs.sql})` : pairs.sql }, whole("-1"), (earlier, pair) =>
    choose([[and(`(${earlier.sql} < 0D)`, truthy(visit(pair))), partsOf(pair)[1]]], earlier),
  );
}

const findIndex = (last: boolean): Translate => visiting((pairs, visit) => position(pairs, visit, last), true);
const find =
  (last: boolean): Translate =>
  (items, test) =>
    itemAt(items, `int(${findIndex(last)(items, test).sql})`);

function indexOf(last: boolean, equals: Translate): Translate {
  return (items, wanted = UNDEFINED, from) => {
    const start = fromEnd(toPosition(from), `size(${items.sql})`);
    return position(
      indexed(items),
      (pair) => {
        const [element, index] = partsOf(pair);
        return boolean(
          and(from ? `(${index.sql} ${last ? "<=" : ">="} ${start})` : "true", testSql(equals(element, wanted))),
        );
      },
      last,
    );
  };
}

/** Whether an array or a Set has a value. */
export function holds(items: Value, wanted: Value): Value {
  const constants = items.known && [...(items.known.value as Iterable<unknown>)];
  if (constants && elementOf(items, "").shape.every(isPrimitive)) return isAmong(wanted, constants);
  return boolean(`exists(${items.sql}, ${predicate(items, (item) => sameValueZero(item, wanted))})`);
}

function slice(items: Value, start?: Value, end?: Value): Value {
  const bounds = [toPosition(start), toPosition(end, String(FAR))].map(
    (at) => `greatest(${fromEnd(at, `size(${items.sql})`)}, 0)`,
  );
  return {
    shape: items.shape,
    sql: shareAll(bounds, (from, to) => `slice(${items.sql}, ${from} + 1, greatest(${to} - ${from}, 0))`),
  };
}

function concat(...all: Value[]): Value {
  const lists = all.map((each) =>
    cases(each, (value, { kind }) => (kind === "array" || kind === "tuple" ? asArray(value) : listOf([value]))),
  );
  const shape = unite(lists.map((each) => each.shape));
  return { shape, sql: `concat(${lists.map((each) => convert(each, shape).sql).join(", ")})` };
}

function flattened(items: Value, visit: Visit): Value {
  const lists = mapList(items, (item) => concat(visit(item)));
  return elementOf(lists, `flatten(${lists.sql})`);
}

function reduce(items: Value, argument?: Value, initial?: Value): Value {
  const { arity, apply } = callbackOf(argument);
  const source = arity > 2 ? indexed(items) : items;
  const argumentsOf = (item: Value): readonly Value[] => (arity > 2 ? [...partsOf(item), items] : [item]);
  const step = (total: Value, item: Value): Value => apply(total, ...argumentsOf(item));
  if (initial) return fold(source, initial, step);
  return choose(
    [[`(size(${items.sql}) = 0)`, fail("TypeError", "Reduce of empty array with no initial value")]],
    bind(source, (bound) => foldFromFirst(bound, step, (first) => argumentsOf(first)[0])),
  );
}

const METHODS = {
  includes: (items, wanted = UNDEFINED, from) =>
    from ? boolean(`(${indexOf(false, sameValueZero)(items, wanted, from).sql} >= 0D)`) : holds(items, wanted),
  indexOf: indexOf(false, strictEquals),
  lastIndexOf: indexOf(true, strictEquals),
  at: (items, index) => itemAt(items, fromEnd(toPosition(index), `size(${items.sql})`)),
  slice,
  concat,
  join: (items, separator = UNDEFINED) =>
    join(
      items,
      cases(separator, (each, { kind }) => (kind === "undefined" ? knownText(",") : toText(each))),
    ),
  some: visiting((items, visit) => boolean(`exists(${items.sql}, ${predicate(items, visit)})`)),
  every: visiting((items, visit) => boolean(`forall(${items.sql}, ${predicate(items, visit)})`)),
  filter: visiting((items, visit, unwrap) => {
    const kept = { shape: items.shape, sql: `filter(${items.sql}, ${predicate(items, visit)})` };
    return mapList(kept, unwrap);
  }),
  map: visiting((items, visit) => mapList(items, visit)),
  flatMap: visiting(flattened),
  flat: (items, depth) =>
    depth ? refuse(".flat(depth)", "only one level is taken apart") : flattened(items, (item) => item),
  toReversed: (items) => ({ shape: items.shape, sql: `reverse(${items.sql})` }),
  find: find(false),
  findLast: find(true),
  findIndex: findIndex(false),
  findLastIndex: findIndex(true),
  reduce,
} satisfies Record<string, Translate>;

/** A tuple is first made an array. */
const onArrays = Object.fromEntries(
  Object.entries<Translate>(METHODS).map(([name, method]): [string, Translate] => [
    name,
    (receiver, ...args) => bind(asArray(receiver), (items) => method(items, ...args)),
  ]),
) as Record<keyof typeof METHODS, Translate>;

export const ARRAYS = {
  ...methods("Array#", ["array", "tuple"], onArrays),
  "Array.isArray": (value) => cases(value, (each) => boolean(String(["array", "tuple"].includes(kindOf(each) ?? "")))),
} satisfies Record<string, Translation>;
