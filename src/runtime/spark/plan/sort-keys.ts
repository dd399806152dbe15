import type { SortKey } from "../../plan/nodes.ts";
import { translate } from "../expression/translate.ts";
import { located, siteOf } from "../values/failure.ts";
import { tuple, type Value } from "../values/value.ts";
import { leavesOf, sortingKey } from "./keys.ts";
import type { Wanted } from "./ship.ts";

/** A value whose leaves order on Spark as the key does here. */
export function wantedOrder({ value }: SortKey): Wanted {
  const native = (row: Value): Value =>
    located(siteOf(value), () => tuple(leavesOf(translate(value, { row })).map(sortingKey)));
  return { value, type: { kind: "binary" }, as: "order", native };
}
