import { lookUpIn } from "#platform/simd";
import { canThrow } from "../expression/typing.ts";
import { present, tupleType } from "../schema/build.ts";
import type { DataType, StructType } from "../schema/types.ts";
import type { KeyTable } from "../vector/keys/key-table.ts";
import type { Block } from "./block.ts";
import { emit, evaluate } from "./expressions.ts";
import type { IntegerTable, KeyPart, Probe } from "./fragment.ts";
import { type KeyMethod, keyId } from "./keys.ts";
import { writePrefetch } from "./peek.ts";
import { Scope } from "./scope.ts";
import {
  absence,
  anyOf,
  type Column,
  numberOf,
  type Parts,
  partsOf,
  unlessAbsent,
  type Value,
  valueAt,
} from "./values.ts";

/** The code of the id of the row's key, which is -1 where the key matches nothing. */
export function joinKeyId(scope: Scope, keys: readonly KeyPart[], table: KeyTable, method: KeyMethod): string {
  const { code } = scope;
  const values = keys.map((key) => evaluate(key.value, scope, key.type));
  const matchesNothing = keys.flatMap(({ type, nullsMatch, nanMatches }, index) => {
    const absent = absence(code, values[index]);
    const canBeNaN = !nanMatches && (type.kind === "double" || type.kind === "float");
    const isNotANumber = canBeNaN
      ? `${absent ? `!(${absent}) && ` : ""}Number.isNaN(${numberOf(code, values[index])})`
      : undefined;
    return [nullsMatch ? undefined : absent, isNotANumber];
  });
  const type = tupleType(keys.map((key) => (key.nullsMatch ? key.type : present(key.type))));
  const id = keyId(code, partsOf(values.map((value, index) => [`${index}`, value])), type, table, method);
  const test = anyOf(...matchesNothing);
  return test ? `(${test} ? -1 : ${id})` : id;
}

/** No table of integers holds this, so it stands for each key that is absent or not such an integer. */
export const NO_KEY = -(2 ** 31);

function integerKey(scope: Scope, [{ value, type }]: readonly KeyPart[]): string {
  const { code } = scope;
  const [key, number] = [evaluate(value, scope, type), code.temporary()];
  const integer = `((${number} = ${numberOf(code, key)}) === (${number} | 0) ? ${number} | 0 : ${NO_KEY})`;
  return unlessAbsent(code, key, `${NO_KEY}`, integer);
}

const lookUpName = ({ code }: Scope | Block, table: IntegerTable): string => code.value(lookUpIn(table), "integers");

function rowKeyId({ table, keys }: Probe, scope: Scope): string {
  if (table.integers) return `${lookUpName(scope, table.integers)}.find(${integerKey(scope, keys)})`;
  return joinKeyId(scope, keys, table.keys, "find");
}

function pairOf(left: Value, right: Value, type?: DataType): Parts {
  const pair = partsOf([
    ["0", left],
    ["1", right],
  ]);
  return { ...pair, type: (type as StructType | undefined) ?? { ...pair.type, tuple: true } };
}

/** A side that an outer join can leave out decodes as `null`, whatever it decoded as before. */
function asSide(value: Value, type: DataType, missing: string | undefined, scope: Scope): Value {
  if (value.type === type && missing === undefined) return value;
  if (value.kind === "held") return { ...value, type, code: `(${value.code} ?? null)` };
  const absent = anyOf(missing, absence(scope.code, value));
  return { ...value, type, missing: absent } as Column | Parts;
}

function firstMatch(probe: Probe, scope: Scope): string {
  const { table, isLookedUp } = probe;
  // With no right rows, JavaScript would never have computed the key.
  if (table.firsts.length === 0) return "-1";
  const id = scope.code.constant(isLookedUp ? "ids[k]" : rowKeyId(probe, scope), "id");
  return table.idsAreRows ? id : `${id} < 0 ? -1 : ${scope.code.value(table.firsts, "firsts")}[${id}]`;
}

/** Looks the block's keys up in passes of their own. */
export function lookingAhead(probe: Probe, block: Block): Probe {
  const { keys, table } = probe;
  if (table.firsts.length === 0 || keys.some(({ value }) => canThrow(value, { row: block.type }))) return probe;
  if (table.integers) {
    block.eachRow((scope) => block.code.line(`ids[k] = ${integerKey(scope, keys)};`));
    block.code.line(`${lookUpName(block, table.integers)}.replace(ids, count);`);
  } else {
    const by = (method: KeyMethod) => (scope: Scope) => joinKeyId(scope, keys, table.keys, method);
    if (keys.length === 1) writePrefetch(block, keys[0].value, table.keys);
    block.lookUp(by("peek"), by("find"));
  }
  return { ...probe, isLookedUp: true };
}

/** Writes the loop over the right rows that match the scope's row. */
export function writeProbe(probe: Probe, scope: Scope, next: (scope: Scope) => void): void {
  const { code, row: left } = scope;
  const { table, joinType, condition } = probe;
  const rows = code.value(table.rows.vector, "right");
  const rightAt = (index: string): Value => valueAt(code, table.rows.vector, table.type, rows, index);
  const match = code.name("match");
  const following = table.nexts ? `${code.value(table.nexts, "nexts")}[${match}]` : "-1";

  code.line(`let ${match} = ${firstMatch(probe, scope)};`);

  /** Moves on to the next row that meets the condition. */
  const skipMismatches = (): void => {
    if (condition.kind === "literal" && condition.value) return;
    code.block(`for (; ${match} >= 0; ${match} = ${following})`, () => {
      code.line(`if (${emit(condition, new Scope(code, pairOf(left, rightAt(match))))}) break;`);
    });
  };
  if (joinType === "semi" || joinType === "anti") {
    skipMismatches();
    code.block(`if (${match} ${joinType === "semi" ? ">=" : "<"} 0)`, () => next(scope));
    return;
  }

  const keepsUnmatched = joinType === "left" || joinType === "full";
  const [leftType, rightType] = (probe.type as StructType).fields.map((field) => field.type);
  const givePair = (): void => {
    if (table.matched) code.line(`if (${match} >= 0) ${code.value(table.matched, "matched")}[${match}] = 1;`);
    const right = asSide(rightAt(match), rightType, keepsUnmatched ? `${match} < 0` : undefined, scope);
    next(new Scope(code, pairOf(asSide(left, leftType, undefined, scope), right, probe.type)));
  };
  if (table.nexts === undefined) {
    skipMismatches();
    if (keepsUnmatched) givePair();
    else code.block(`if (${match} >= 0)`, givePair);
    return;
  }
  const isFirst = code.name("isFirst");
  code.block(`for (let ${isFirst} = true; ; ${isFirst} = false, ${match} = ${following})`, () => {
    skipMismatches();
    code.line(`if (${match} < 0${keepsUnmatched ? ` && !${isFirst}` : ""}) break;`);
    givePair();
    if (keepsUnmatched) code.line(`if (${match} < 0) break;`);
  });
}
