// Windows as Spark's own. Each column is one more pair of projections, of its inputs and of its `OVER` clauses.
import type { Window, WindowColumn, WindowFrame } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { conform, store } from "../expression/store.ts";
import { translateTest } from "../expression/translate.ts";
import { choose } from "../values/choice.ts";
import { located, refuse, siteOf } from "../values/failure.ts";
import { type Sql, when } from "../values/sql.ts";
import { NULL, number, object, partsOf, tuple, typed, type Value } from "../values/value.ts";
import { summaryOf } from "./aggregate.ts";
import { Columns, type Frame, POSITION, project, sorted, where } from "./frame.ts";
import { groupingKey, leavesOf } from "./keys.ts";
import { compute, typedValue } from "./ship.ts";
import { wantedOrder } from "./sort-keys.ts";

/** The aggregates that are one call of a function that Spark allows in a window. */
const SINGLE_CALLS: readonly string[] = ["count", "sum", "avg", "stddev", "min", "max"];
const LARGEST_OFFSET = 2 ** 31 - 1;

const WHOLE_GROUP = "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";
const SO_FAR = "ROWS UNBOUNDED PRECEDING";

function rowsOf(frame: WindowFrame): Sql {
  if (frame.kind === "time")
    refuse("rolling over a span of time", "its own frames also hold later rows of the same time");
  if (frame.kind === "rows") return `ROWS ${Math.min(frame.count - 1, LARGEST_OFFSET)} PRECEDING`;
  return frame.kind === "running" ? SO_FAR : WHOLE_GROUP;
}

/** What a window function has to work with. Each gives the name of a column. */
interface Over {
  input(sql: Sql): Sql;
  /** `call` over the group in its stable order. */
  inOrder(call: Sql, rows?: Sql): Sql;
  /** `call` over the group, where rows that tie on the sort keys are peers. */
  amongPeers(call: Sql): Sql;
}

/** Rows of `[row, position, grouping keys, sort keys, ...added values]`. */
class Windows {
  frame: Frame;
  private readonly descending: readonly boolean[];

  constructor(plan: Window, input: Frame) {
    const { key, order } = plan;
    const wanted = [
      ...order.map(wantedOrder),
      ...(key ? [{ ...key, native: (row: Value) => typedValue(key, row) }] : []),
    ];
    const [keyed, values] = compute(input, rowType(plan.input), wanted, true);
    const keys = values.slice(order.length).flatMap(leavesOf).map(groupingKey);
    this.frame = project(keyed, tuple([keyed.row, POSITION, tuple(keys), tuple(values.slice(0, order.length))]));
    this.descending = order.map(({ descending }) => descending);
  }

  get parts(): readonly Value[] {
    return partsOf(this.frame.row);
  }

  /** Adds a value to each row, and gives its place among the parts. */
  add(write: (over: Over) => Value): number {
    const [inputs, outputs] = [new Columns(), new Columns()];
    const kept = inputs.keep(this.frame.row);
    const keys = leavesOf(partsOf(kept)[2]).map(({ sql }) => sql);
    const order = this.orderIn(kept).map(
      ([sql, descending]) => `${sql} ${descending ? "DESC NULLS LAST" : "ASC NULLS FIRST"}`,
    );
    const over = (call: Sql, by: readonly Sql[], rows = ""): Sql =>
      outputs.add(`${call} OVER (${keys.length > 0 ? `PARTITION BY ${keys}` : ""} ORDER BY ${by} ${rows})`, "window");
    const value = write({
      input: (sql) => inputs.add(sql, "input"),
      inOrder: (call, rows) => over(call, order, rows),
      amongPeers: (call) => over(call, order.length > 1 ? order.slice(0, -1) : ["true"]),
    });
    const row = tuple([...partsOf(outputs.keep(kept)), value]);
    this.frame = project({ ...this.frame, relation: outputs.of(inputs.of(this.frame.relation)) }, row);
    return this.parts.length - 1;
  }

  /** The sort keys, and then the position. */
  orderIn(row = this.frame.row): (readonly [Sql, descending: boolean])[] {
    const [, position, , order] = partsOf(row);
    const keys = partsOf(order).flatMap((key, index) =>
      leavesOf(key).map(({ sql }) => [sql, this.descending[index]] as const),
    );
    return [...keys, [position.sql, false]];
  }
}

/** The value that is `offset` rows on, and the test of whether there is no such row. */
function neighbour({ shape, sql }: Value, offset: number, over: Over): [Value, isMissing: Sql] {
  const shift = (column: Sql): Sql =>
    over.inOrder(
      `${offset < 0 ? "lag" : "lead"}(${over.input(column)}, ${Math.min(Math.abs(offset), LARGEST_OFFSET)})`,
    );
  return [{ shape, sql: shift(sql) }, `isnull(${shift("true")})`];
}

function addColumn({ name, function: of, type }: WindowColumn, windows: Windows): number {
  const [row] = windows.parts;
  if (of.kind === "shift") {
    return windows.add((over) => {
      const [value, isMissing] = neighbour(typedValue(of.input, row), of.offset, over);
      return conform(choose([[isMissing, NULL]], value), type);
    });
  }
  if (of.kind === "session") {
    const starts = windows.add((over) => {
      const [last, isFirst] = neighbour(row, -1, over);
      const own = { shape: row.shape, sql: over.inOrder(`lead(${over.input(row.sql)}, 0)`) };
      const test = located(siteOf(of.test), () => translateTest(of.test, { row: tuple([last, own]) }));
      return number(when(isFirst, "1D", when(test, "1D", "0D")));
    });
    return windows.add((over) => number(over.inOrder(`sum(${over.input(windows.parts[starts].sql)})`, SO_FAR)));
  }
  if (of.kind === "aggregate") {
    if (!SINGLE_CALLS.includes(of.of.kind))
      refuse(`${of.of.kind} in a window`, `only ${SINGLE_CALLS.join(", ")} are translated`);
    const [rows, summary] = [rowsOf(of.frame), summaryOf({ name, function: of.of, type }, row)];
    return windows.add(({ input, inOrder }) => {
      const result = summary({
        input,
        position: () => input(windows.parts[1].sql),
        output: (call) => inOrder(call, rows),
      });
      return type.kind === "bigint" ? store(result, type, name) : conform(result, type);
    });
  }
  const call = of.kind === "rank" ? "rank()" : "dense_rank()";
  return windows.add((over) =>
    number(`double(${of.kind === "rowNumber" ? over.inOrder("row_number()") : over.amongPeers(call)})`),
  );
}

export function window(plan: Window, input: Frame): Frame {
  const windows = new Windows(plan, input);
  const added = plan.columns.map((column) => addColumn(column, windows));
  const whole = (sql: Sql): Value => typed({ kind: "bigint" }, sql);
  const first = windows.add((over) => whole(over.inOrder(`min(${over.input(windows.parts[1].sql)})`, WHOLE_GROUP)));
  const place =
    plan.limit === undefined ? undefined : windows.add((over) => whole(`bigint(${over.inOrder("row_number()")})`));
  const { parts, frame } = windows;
  const kept = where(frame.relation, place === undefined ? "true" : `(${parts[place].sql} <= ${plan.limit})`);
  const columns = plan.columns.map(({ name }, index) => ({ name, value: parts[added[index]] }));
  return project(
    { relation: sorted(kept, [[parts[first].sql], ...windows.orderIn()]), row: frame.row, ordered: true },
    object([{ name: "row", value: parts[0] }, ...columns]),
  );
}
