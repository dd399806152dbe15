import { store } from "../expression/build.ts";
import { INT } from "../schema/build.ts";
import { KeyBytes } from "../vector/keys/key-bytes.ts";
import { mix } from "../vector/keys/pair-index.ts";
import { emit, evaluate } from "./expressions.ts";
import type { Step } from "./fragment.ts";
import { keyId } from "./keys.ts";
import { joinKeyId, writeProbe } from "./probe.ts";
import { Scope } from "./scope.ts";
import { Contenders } from "./top-k.ts";
import { absence, held, numberOf, partsOf, read, readPresent, type Value } from "./values.ts";

/** What a step remembers from row to row, whatever the layout of the batch. */
export type StateOf = <State>(create: () => State) => State;

type StepWriter<S extends Step> = (step: S, scope: Scope, next: (scope: Scope) => void, stateOf: StateOf) => void;

export function iterable(value: unknown, method: string): Iterable<unknown> {
  if (typeof (value as Iterable<unknown> | undefined)?.[Symbol.iterator] === "function")
    return value as Iterable<unknown>;
  const got = value == null ? value : value instanceof Promise ? "a promise" : `a value of type ${typeof value}`;
  throw new TypeError(
    `The function given to ${method} must return an array or another iterable, but it returned ${got}`,
  );
}

/** A number from 0 up to 1 that depends on nothing else. */
function chance(seed: number, position: number): number {
  const seeded = mix(mix(mix(1, seed), seed / 2 ** 32), (seed % 1) * 2 ** 32);
  return (mix(mix(mix(mix(seeded, position), position / 2 ** 32), 0x2545f491), 0) >>> 0) / 2 ** 32;
}

const newCounter = (): { rows: number } => ({ rows: 0 });

const STEPS: { readonly [Kind in Step["kind"]]: StepWriter<Extract<Step, { kind: Kind }>> } = {
  filter: ({ condition }, scope, next) => scope.code.block(`if (${emit(condition, scope)})`, () => next(scope)),

  project: ({ value, type }, scope, next) => next(new Scope(scope.code, evaluate(value, scope, type))),

  flatMap: ({ values, type, at }, scope, next) => {
    const { code } = scope;
    const items = code.constant(emit(values, scope, true), "items");
    const item = code.name("item");
    const enterSite = (): void => at && code.line(`site = ${code.siteNumber(at)};`);
    enterSite();
    code.block(`for (const ${item} of ${code.value(iterable, "iterable")}(${items}, "flatMap"))`, () => {
      next(new Scope(code, evaluate(store(scope.embed(held(item, undefined)), type), scope, type)));
      // A generator runs on between items.
      enterSite();
    });
  },

  probe: writeProbe,

  identify: ({ keys, table }, scope, next) => {
    const id = held(scope.code.constant(joinKeyId(scope, keys, table, "add"), "id"), INT);
    next(new Scope(scope.code, partsOf(Object.entries({ row: scope.row, id }))));
  },

  hash: ({ key }, scope, next) => {
    const hash = keyId(scope.code, evaluate(key.value, scope, key.type), key.type, [], "hash");
    next(new Scope(scope.code, held(scope.code.constant(`${hash} | 0`, "hash"), INT)));
  },

  limit: ({ count, perTask }, scope, next, stateOf) => {
    const { code } = scope;
    const seen = stateOf(newCounter);
    if (perTask) code.beforeTask.push(() => Object.assign(seen, newCounter()));
    next(scope);
    code.line(`if (++${code.value(seen, "seen")}.rows >= ${count}) { more = false; break rows; }`);
  },

  sample: ({ fraction, seed }, scope, next, stateOf) => {
    const { code } = scope;
    const position = `${code.value(stateOf(newCounter), "seen")}.rows++`;
    const drawn = `${code.value(chance, "chance")}(${code.value(seed, "seed")}, ${position})`;
    code.block(`if (${drawn} < ${code.value(fraction, "fraction")})`, () => next(scope));
  },

  contend: ({ key, count, ties }, scope, next, stateOf) => {
    const { code } = scope;
    const contenders = stateOf(() => new Contenders(count, key.descending));
    code.beforeTask.push(() => contenders.reset());
    const value = evaluate(key.value, scope);
    const isNumeric = value.type?.kind !== "string" && value.type?.kind !== "bigint";
    // Nothing compares with NaN or with undefined, so no row loses until there is a bar.
    const barOf = (expression: string): string => (isNumeric ? `+(${expression} ?? NaN)` : expression);
    const [name, bar, candidate] = [code.value(contenders, "contenders"), code.name("bar"), code.temporary()];
    code.prologue.push(`let ${bar} = ${barOf(`${name}.bar`)};`);
    const loses = `(${candidate} = ${isNumeric ? numberOf(code, value) : readPresent(code, value)}) ${key.descending ? "<" : ">"}${ties ? "" : "="} ${bar}`;
    const contends = `!(${loses}) && ((${bar} = ${barOf(`${name}.admit(${candidate})`)}), true)`;
    const absent = absence(code, value);
    const whenAbsent = key.descending ? `${name}.bar === undefined` : "true";
    code.block(`if (${absent ? `${absent} ? ${whenAbsent} : ${contends}` : contends})`, () => next(scope));
  },

  sortKeys: ({ keys }, scope, next) => {
    const { code } = scope;
    const fields = keys.map(({ name, value, type }): [string, Value] => {
      const key = evaluate(value, scope);
      if (type.kind !== "binary") return [name, key];
      const scratch = code.value(new KeyBytes(), "keyBytes");
      code.line(`${scratch}.of(${read(code, key)}, ${code.value(key.type, "type")});`);
      return [name, held(`${scratch}.bytes.subarray(0, ${scratch}.end)`, type)];
    });
    next(new Scope(code, partsOf([["row", scope.row], ...fields])));
  },
};

export function writeStep(step: Step, scope: Scope, next: (scope: Scope) => void, stateOf: StateOf): void {
  (STEPS[step.kind] as StepWriter<Step>)(step, scope, next, stateOf);
}
