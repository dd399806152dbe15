// The windows that go by a row's place and its neighbours.
import type { Expr } from "../../expression/nodes.ts";
import { classOf, type TypedArray, viewOf } from "../../vector/arrays.ts";
import type { BytesVector, Vector } from "../../vector/batch.ts";
import { gather } from "../../vector/gather.ts";
import { sameBytes } from "../../vector/text.ts";
import { mapRowArrays, nullsOf } from "../../vector/vectors.ts";
import { emit, evaluate } from "../expressions.ts";
import { Scope } from "../scope.ts";
import { partsOf } from "../values.ts";
import { type Filling, GroupCode, type SortedGroups } from "./rows.ts";

export function rowNumbering({ order }: SortedGroups): Filling {
  const values = new Int32Array(order.length);
  return {
    vector: { kind: "fixed", values },
    fill(first, end) {
      for (let place = first; place < end; place++) values[order[place]] = place - first + 1;
    },
  };
}

/** Whether the rows at two positions tie on a sort key. */
type Ties = (a: number, b: number) => boolean;

function textTies({ bytes, starts, ends }: BytesVector): Ties {
  const view = viewOf(bytes);
  return (a, b) => a === b || sameBytes(view, starts[a], ends[a], view, starts[b], ends[b]);
}

function presentTies(key: Vector): Ties {
  if (key.kind === "bytes") return textTies(key);
  if (key.kind === "dictionary") {
    const [{ codes }, entriesTie] = [key, textTies(key.entries)];
    return (a, b) => entriesTie(codes[a], codes[b]);
  }
  if (key.kind !== "fixed") return () => true;
  const { values } = key;
  return (a, b) => values[a] === values[b] || (Number.isNaN(values[a]) && Number.isNaN(values[b]));
}

function tiesOn(key: Vector): Ties {
  const [nulls, ties] = [nullsOf(key), presentTies(key)];
  return nulls ? (a, b) => (nulls[a] || nulls[b] ? nulls[a] === nulls[b] : ties(a, b)) : ties;
}

export function ranking({ order }: SortedGroups, keys: readonly Vector[], isDense: boolean): Filling {
  const values = new Int32Array(order.length);
  const ties = keys.map(tiesOn).reduce((before, next) => (a, b) => before(a, b) && next(a, b));
  return {
    vector: { kind: "fixed", values },
    fill(first, end) {
      for (let place = first, rank = 1; place < end; place++) {
        if (place > first && !ties(order[place - 1], order[place])) rank = isDense ? rank + 1 : place - first + 1;
        values[order[place]] = rank;
      }
    },
  };
}

/** `test` reads a pair of what `row` picks. */
export function sessions(groups: SortedGroups, row: Expr, test: Expr): Filling {
  const values = new Int32Array(groups.order.length);
  const group = new GroupCode("sessions", groups);
  const { code } = group;
  const numbers = code.value(values, "numbers");
  code.line(`${numbers}[${group.position("first")}] = 1;`);
  code.block("for (let place = first + 1, session = 1; place < end; place++)", () => {
    const [last, next] = ["place - 1", "place"].map((place) => evaluate(row, group.scope(place)));
    const pair = partsOf(Object.entries([last, next]));
    code.line(`if (${emit(test, new Scope(code, pair))}) session++;`);
    code.line(`${numbers}[${group.position("place")}] = session;`);
  });
  return { vector: { kind: "fixed", values }, fill: group.compile() };
}

/** Each row gets the value that is `offset` places on, or null. Text stays where it is. */
export function shifted({ order, bounds }: SortedGroups, input: Vector, offset: number): Vector {
  const { length } = order;
  const [positions, nulls, absent] = [new Int32Array(length), new Uint8Array(length), nullsOf(input)];
  for (let group = 1; group < bounds.length; group++) {
    for (let first = bounds[group - 1], end = bounds[group], place = first; place < end; place++) {
      const isInside = place + offset >= first && place + offset < end;
      const source = order[isInside ? place + offset : place];
      positions[order[place]] = source;
      if (!isInside || (absent !== undefined && absent[source] !== 0)) nulls[order[place]] = 1;
    }
  }
  const moved = (array: TypedArray): TypedArray => {
    const target = new (classOf(array))(length);
    gather(array, { positions, from: 0, count: length }, target, 0);
    return target;
  };
  return { ...mapRowArrays({ ...input, nulls: undefined } as Vector, moved), nulls } as Vector;
}
