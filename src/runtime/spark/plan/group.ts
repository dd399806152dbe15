import type { ObjectVariant } from "../values/shape.ts";
import type { Sql } from "../values/sql.ts";
import { assemble, tuple, type Value } from "../values/value.ts";
import { Columns, expression, type Frame, project, sorted } from "./frame.ts";
import { groupingKey, keyLosesDetail, leavesOf } from "./keys.ts";

/** What an aggregate has to work with. */
export interface Grouping {
  /** A column, computed for each row before grouping. */
  input(sql: Sql): Sql;
  /** The column of each row's position. */
  position(): Sql;
  /** A column, computed for each group from input columns. */
  output(sql: Sql): Sql;
}

export type Summary = (grouping: Grouping) => Value;

/** `value`, as it is in a group's first row. A piece of the key is there already. */
export function firstIn(value: Value, key: Value, ordered: boolean): Summary {
  const inKey = new Set(leavesOf(key).map(({ sql }) => sql));
  const pick = (piece: Value, grouping: Grouping): Value => {
    if (piece.known) return piece;
    if (piece.parts)
      return assemble(
        piece.shape[0] as ObjectVariant,
        piece.parts.map((part) => pick(part, grouping)),
      );
    const column = grouping.input(piece.sql);
    const first = (): Sql => (ordered ? `min_by(${column}, ${grouping.position()})` : `first(${column})`);
    return {
      shape: piece.shape,
      sql: grouping.output(inKey.has(piece.sql) && !keyLosesDetail(piece) ? column : first()),
    };
  };
  return (grouping) => pick(value, grouping);
}

/** One row for each value of `key`, or one in all without it: the tuple of the summaries. */
export function group(frame: Frame, key: Value | undefined, summaries: readonly Summary[]): Frame {
  const [inputs, outputs] = [new Columns(), new Columns()];
  const grouping: Grouping = {
    input: (sql) => inputs.add(sql, "input"),
    position: () => inputs.position(),
    output: (sql) => outputs.add(sql, "output"),
  };
  // A key with no fields is still a key: no rows make no group.
  const keys = key ? leavesOf(key).map((leaf) => inputs.add(groupingKey(leaf).sql, "key")) : [];
  if (key && keys.length === 0) keys.push(inputs.add("true", "key"));
  const row = tuple(summaries.map((summary) => summary(grouping)));
  const order = key && frame.ordered ? grouping.output(`min(${grouping.position()})`) : undefined;
  if (!key) grouping.output("count(1)");

  const aggregate = {
    input: inputs.of(frame.relation),
    groupType: "GROUP_TYPE_GROUPBY",
    groupingExpressions: [...new Set(keys)].map((name) => expression(name)),
    aggregateExpressions: outputs.expressions,
  };
  const relation = order ? sorted({ aggregate }, [[order]]) : { aggregate };
  return project({ relation, row, ordered: frame.ordered || !key }, row);
}
