import { logical } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { BOOLEAN } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { translateTest } from "../expression/translate.ts";
import { and, canFail, type Sql } from "../values/sql.ts";
import { boolean } from "../values/value.ts";
import { type Frame, where } from "./frame.ts";
import { compute, unlessRefused, type Wanted } from "./ship.ts";

export function testOf(value: Expr): Wanted {
  return { value, type: BOOLEAN, as: "test", native: (row) => boolean(translateTest(value, { row })) };
}

/** Tests that cannot fail go first, in a filter that Spark is free to move. */
function nativeFilter(frame: Frame, tests: readonly Sql[]): Frame {
  const safe = where(frame.relation, and(...tests.filter((test) => !canFail(test))));
  return { ...frame, relation: where(safe, and(...tests.filter(canFail))) };
}

/** Keeps the rows, each a `type`, that pass `tests` in turn. From the first to the last that is not SQL, Node makes them. */
export function filter(frame: Frame, type: DataType, tests: readonly Expr[]): Frame {
  const all = tests.map((test) => unlessRefused(() => translateTest(test, frame)));
  const [from, to] = [all.indexOf(undefined), all.lastIndexOf(undefined) + 1];
  if (from < 0) return nativeFilter(frame, all as Sql[]);
  const shipped = testOf(tests.slice(from, to).reduce((left, right) => logical("&&", left, right)));
  const [tested, [passes]] = compute(nativeFilter(frame, all.slice(0, from) as Sql[]), type, [shipped], true);
  return filter({ ...tested, relation: where(tested.relation, passes.sql) }, type, tests.slice(to));
}
