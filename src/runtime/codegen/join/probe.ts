import { use } from "../../usage.ts";
import { emit, evaluate } from "../expressions.ts";
import type { Probe } from "../fragment.ts";
import type { Frame, Operator } from "../frame.ts";
import { type Digests, findDigests, sameKey } from "../keys/digest.ts";
import { type Lane, type Place, scratch } from "../lanes.ts";
import { Scope } from "../scope.ts";
import { RowView, type Struct, shapeOf, startOf } from "../shape.ts";
import { type Parts, partsOf } from "../values.ts";
import { writeRangeLookUp } from "./ranges.ts";
import { findFirsts, flagFound } from "./table.ts";

const { lanes, bits } = scratch;

/** For each row that it may give, a pass tries this many candidates before it pauses. */
const TRIES_A_ROW = 64;

const givesPairs = ({ joinType }: Probe): boolean => joinType !== "semi" && joinType !== "anti";
const stopsAtFirst = (probe: Probe): boolean => probe.takesFirst === true || !givesPairs(probe);
const keepsUnmatched = ({ joinType }: Probe): boolean => joinType === "left" || joinType === "full";

/** Moves the frame on to the probe's rows, whose build rows are listed at `place`. */
function addBuildSide(probe: Probe, frame: Frame, place: Place): void {
  const lane: Lane = Symbol("build");
  const given = (frame.shape as Struct).fields;
  const fields = probe.type.fields.map(({ name, type }) => {
    const shape = name === probe.as ? shapeOf(probe.table.rows.vector, probe.table.type, lane) : given.get(name);
    // A side that an outer join can leave out decodes as `null`, whatever it decoded as before.
    return [
      name,
      { ...shape, type: shape?.type?.absent === type.absent ? shape?.type : { ...shape?.type, absent: type.absent } },
    ];
  });
  frame.shape = { kind: "struct", type: probe.type, fields: new Map(fields as never) };
  frame.places.set(lane, place);
}

/** Where the first candidate settles the matter, no code is needed. */
function writeSingleMatch(
  probe: Probe,
  frame: Frame,
  place: Place & { start: number },
  find: (count: number) => number,
): void {
  const { matched, rows } = probe.table;
  const { start } = place;
  use("single match");
  addBuildSide(probe, frame, place);
  const filter = keepsUnmatched(probe) ? undefined : frame.filtering();
  const flip = probe.joinType === "anti" ? -1 : 0;
  const run = (count: number): number => {
    const missesAny = find(count) < 0;
    if (matched) for (let k = start; k < start + count; k++) if (lanes[k] >= 0) matched[lanes[k]] = 1;
    if (filter) return filter(missesAny ? flagFound(start, count, flip) : bits.fill(~flip), count);
    if (missesAny) for (let k = start; k < start + count; k++) lanes[k] += (lanes[k] >> 31) & (rows.length + 1);
    return count;
  };
  frame.add({ run });
}

/** Where a pass over the candidates has paused. */
interface Cursor {
  row: number;
  count: number;
  /** The next candidate, if the row has been started. */
  match: number;
  isStarted: boolean;
  hasMatch: boolean;
  digests: Digests | undefined;
}

/** Writes the loop over each row's candidates. It lists the pairs that match, and pauses when they fill a block. */
function writeMatches(
  probe: Probe,
  frame: Frame,
  firsts: Place,
  cursor: Cursor,
  pairs: Place,
): (count: number, first: number) => number {
  const { table, keys, condition, joinType } = probe;
  const { chains, matched } = table;
  const code = frame.startPass("match", true);
  const state = code.value(cursor, "cursor");
  const [first, out, build] = [startOf(code, firsts), startOf(code, pairs), Symbol("build")];
  const give = (row: string): string => `lanes[${out} + kept | 0] = ${row}; lanes[kept++] = k;`;
  code.prologue.push(
    `const most = ${code.value(frame.loop.block, "block")}.size;`,
    `let kept = 0, tries = most * ${TRIES_A_ROW}, { match, isStarted, hasMatch } = ${state};`,
  );
  code.block("rows: for (; k < count; k++, isStarted = false)", () => {
    code.line("if (kept === most) break;");
    const [scope] = frame.enterRow(code);
    const ranged = table.ranges && writeRangeLookUp(probe, scope, `lanes[${first} + k | 0]`);
    code.line(
      `if (!isStarted) { match = ${ranged?.first ?? `lanes[${first} + k | 0]`}; hasMatch = false; isStarted = true; }`,
    );
    const own = chains?.isExact ? [] : keys.map((key) => evaluate(key.value, scope, key.type));
    const nextInTable = !chains
      ? `match + 1 < ${code.value(table.rows, "build")}.length ? match + 1 | 0 : -1`
      : table.repeats
        ? `${code.value(chains.nexts, "nexts")}[match]`
        : "-1";
    code.block(`for (; match >= 0; match = ${ranged?.next(nextInTable) ?? nextInTable})`, () => {
      code.line("if (kept === most || --tries < 0) break rows;");
      if (chains && chains.least === undefined && table.repeats) {
        const [array, start] = ["array", "start"].map((name) => code.hoist(`${state}.digests.${name}`, name));
        code.line(`if (${code.value(chains.digests, "digests")}[match] !== ${array}[${start} + k | 0]) continue;`);
      }
      const right = new RowView(code, new Map(), [[build, "match"]]).valueOf(
        shapeOf(table.rows.vector, table.type, build),
      );
      const rightScope = new Scope(code, right);
      for (const [index, left] of own.entries()) {
        const { value, type } = table.keys[index];
        code.line(`if (!(${sameKey(code, type, left, evaluate(value, rightScope, type), "match")})) continue;`);
      }
      if (condition.kind !== "literal" || !condition.value) {
        const pair = partsOf([...(scope.row as Parts).fields, [probe.as, right]]);
        code.line(`if (!${emit(condition, new Scope(code, pair))}) continue;`);
      }
      code.line("hasMatch = true;");
      if (matched) code.line(`${code.value(matched, "matched")}[match] = 1;`);
      if (givesPairs(probe)) code.line(give("match"));
      if (stopsAtFirst(probe)) code.line("break;");
    });
    if (keepsUnmatched(probe)) code.line(`if (!hasMatch) { ${give(`${code.value(table.rows, "build")}.length`)} }`);
    else if (!givesPairs(probe)) code.line(`if (${joinType === "anti" ? "!" : ""}hasMatch) lanes[kept++] = k;`);
  });
  code.epilogue.push(`${state}.row = k; ${state}.count = count; ${state}.match = match;`);
  code.epilogue.push(`${state}.isStarted = isStarted; ${state}.hasMatch = hasMatch;`, "return kept;");
  return frame.endPass(code);
}

/** Three passes take a block: one finds its keys' digests, one their first candidates, and one tries the candidates. */
export function writeProbe(probe: Probe, frame: Frame): void {
  const { table, condition } = probe;
  const { chains, failure, rows } = table;
  frame.settle();
  if (failure) {
    const stop = frame.stopper();
    frame.add({
      run: () => {
        stop(failure);
        return 0;
      },
    });
  }
  // With no right rows, JavaScript would never have computed the key.
  const digests = chains && rows.length > 0 ? findDigests(frame, probe.keys, chains.isExact) : undefined;
  const firsts = frame.newPlace();
  const find = (count: number): number => {
    if (chains && digests) return findFirsts(chains, digests(), count, firsts.start);
    const first = rows.length > 0 ? 0 : -1;
    lanes.fill(first, firsts.start, firsts.start + count);
    return first;
  };
  if (chains) use(chains.least !== undefined ? "direct join" : chains.isExact ? "integer join" : "hash join");
  const isCertain = (chains?.isExact ?? true) && condition.kind === "literal" && condition.value;
  if (rows.length === 0 || failure || (isCertain && !(table.repeats && !stopsAtFirst(probe)))) {
    writeSingleMatch(probe, frame, firsts, find);
    return;
  }

  const cursor: Cursor = { row: 0, count: 0, match: -1, isStarted: false, hasMatch: false, digests: undefined };
  const pairs = frame.newPlace();
  const pass = writeMatches(probe, frame, firsts, cursor, pairs);
  const select = frame.selecting(true);
  addBuildSide(probe, frame, pairs);
  const resume = (): number => {
    const kept = pass(cursor.count, cursor.row);
    operator.isPending = cursor.row < cursor.count;
    return select(kept);
  };
  const operator: Operator = {
    resume,
    run: (count) => {
      find(count);
      Object.assign(cursor, { row: 0, count, isStarted: false, digests: digests?.() });
      return resume();
    },
  };
  frame.add(operator);
}
