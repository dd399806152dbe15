import { describe, expect, test } from "vitest";
import { compiledLambda } from "../../src/runtime/expression/lambda.ts";
import { place } from "../../src/runtime/expression/placement.ts";
import { loadPortable, withUserFrames } from "../../src/runtime/expression/portable.ts";
import { compile, readSources } from "../lambdas/compile.ts";

const HEAD = `import { aggregator, dayOf, opaque, pure } from "clearset";
import { createHash } from "node:crypto";
import picomatch from "picomatch";
import reversed, { age, allCodes, append, BadText, broken, clip, codeAt, counter, crc, crc as sum, each, type Event, group, holder, insist, Level, longerThan, modeOf, pad, remembered, Stack } from "./library.ts";
import * as library from "./library.ts";
const limit = 7, seen: any[] = [], state = { n: 0, list: [] as any[] }, table = new Map([["user0", { n: 1 }]]);
let calls = 0, floor = 1, pick = (e: Event) => e.id; pick = () => 0;
const WORD = /\\w+/g, STICKY = /\\w/y, DIGIT = /\\d/, made = new RegExp("a", "g"), lookUp = new Uint8Array(4);
const money = new Intl.NumberFormat("de", { minimumFractionDigits: 2 }), { abs, max: most } = Math;
const gauge = { get level() { return calls++; } }, tools = { twice: (n: number) => n * 2, log() { calls++; } };
const next = counter(), held = holder(), ids = (function* () { yield 1; })();
const fib = (n: number): number => (n < 2 ? n : fib(n - 1) + fib(n - 2));
function* pairs<T>(items: Iterable<T>) { let last; for (const item of items) { if (last) yield [last, item]; last = item; } }
const isUser = picomatch("user[1-9]"), digest = pure((text: string) => createHash("md5").update(text).digest("hex"));
const late = picomatch("b/*"); function reset() { late.state = 1; }
isUser.label = "set up"; function patch() { library.hooks.run = () => 0; }
`;

/** Bodies of functions of the row `e`, with the fields that each reads where that is not obvious. */
// biome-ignore format: a table
const PORTABLE = {
  "loops and local variables": ["let n = 0; outer: for (const t of e.tags) { for (const c of t) { if (c === 'c') break outer; n++; } } return n;", "tags"],
  "try and throw": ["try { return JSON.parse(e.text).a.sort(); } catch (error) { return (error as Error).name; } finally { e.id; }", "text id"],
  "an error of the user's class": ["return insist(e.text);"],
  "catching by class": ["try { return insist(e.text); } catch (error) { return error instanceof BadText && error.text; }"],
  recursion: ["return fib(e.id + 5);"],
  generators: ["return [...pairs(e.tags)];"],
  "writes to a new object": ["const counts: Record<string, number> = {}; for (const t of e.tags) counts[t] = (counts[t] ?? 0) + 1; delete counts.b; return counts;"],
  "lists in a new Map": ["const m = new Map<string, string[]>(); for (const t of e.tags) { if (!m.has(t)) m.set(t, []); m.get(t)!.push(e.user); } for (const [, list] of m) list.push('end'); return m;"],
  "sort on a copy": ["return [[...e.tags].sort(), e.tags.slice().reverse(), e.tags.toSorted((a, b) => b.localeCompare(a))];"],
  "a write to a copy of the row": ["const copy = { ...e, tags: [] as string[] }; copy.tags.push('x'); copy.id++; return copy;", "all"],
  "a helper that changes what it is given": ["return append([e.id], 1);"],
  "Object.assign to a new object": ["return Object.assign({}, state, e.home);", "home"],
  "swaps and defaults": ["let [a, b = 2] = [e.id]; const { home: { zip }, user = '' } = e; [a, b] = [b, a]; return { a, b, zip, user, limit };", "id home.zip user"],
  "JSON with callbacks": ["return JSON.parse(JSON.stringify(e.home, (_, v) => (v === 100 ? 0 : v)), (_, v) => v ?? 1);"],
  Intl: ["return [money.format(e.id * 1e3), new Intl.DateTimeFormat('en', { timeZone: 'UTC' }).format(e.at)];"],
  "a new Date": ["const day = new Date(e.at); day.setUTCDate(1); return [day, dayOf(e.at, 'Asia/Tokyo')];"],
  "a global pattern that starts over": ["return [e.text.match(WORD), e.text.replace(WORD, (word) => word[0]), DIGIT.test(e.text)];"],
  "a global pattern of its own": ["const re = /\\w/g, found = []; for (let m; (m = re.exec(e.text)); ) found.push(m.index); return found;"],
  "a copy of bytes": ["const copy = new Uint8Array(e.bytes); copy[0] = 9; return [copy, new DataView(copy.buffer).getUint16(0), Buffer.from(e.text).toString('hex')];"],
  "a table that a loop fills, in another file": ["return [crc(e.text), sum(e.user), library.crc('')];"],
  "a table of functions": ["return broken(e.text);"],
  "an exported object of functions": ["return library.texts.initials(e.tags);"],
  "two variables of one name": ["return [clip(e.tags), limit, pad(e.user), reversed(e.text)];"],
  enums: ["return [Level.High, Level[e.id]];"],
  classes: ["const stack = Stack.of(e.tags).push('top'); return [stack.pop(), stack.size];"],
  "captured data": ["return [table.get(e.user)?.n, state.n, floor, process.env.HOME === ''];"],
  "functions as values": ["const apply = (f: (n: number) => number) => f(e.id); return [apply(tools.twice), apply(abs), most(1, 2), e.tags.map(Number)];", "id tags"],
  "a function that is vouched for": ["return digest(e.text).slice(0, 4);"],
};

/** Each differs from a portable function in one point, which the caret marks if it is in the function itself. */
// biome-ignore format: a table
const PINNED = {
  "a captured variable": ["return ^calls++;", "`calls++` changes something that outlives the call"],
  "a captured array": ["^seen.push(e.id);", "outlives"],
  "an alias": ["const mine = e.id ? [] : state.list; ^mine.push(1);", "outlives"],
  "an alias in a new object": ["const box = { list: [] as any[] }; box.list = seen; ^box.list.length = 0;", "outlives"],
  "an alias in a copy": ["for (const each of [...table.values()]) ^each.n++;", "outlives"],
  "an alias from a later turn of a loop": ["let list: any[] = []; for (const t of e.tags) { ^list.push(t); list = seen; }", "outlives"],
  "an alias that is thrown": ["try { throw state; } catch (error: any) { ^error.n++; }", "outlives"],
  "an alias that is yielded": ["for (const [a] of pairs([state, state])) ^a.n++;", "outlives"],
  "an alias in a fold": ["return e.tags.reduce((list, t) => (^list.push(t), list), seen);", "outlives"],
  "an alias in a class": ["const [top] = Stack.of([state]).pop() as any[]; ^top.n++;", "outlives"],
  "a pattern of targets": ["^[state.n] = [1];", "outlives"],
  "a helper": ["return append(seen, e.id);", "`list.push(item)` changes"],
  "a method of a constant": ["tools.log();", "`calls++` changes"],
  "an exported object that another file changes": ["return library.hooks.run(e.id);", "changes something"],
  "a memo": ["return remembered(e.text);", "`memo.set(text, crc(text))` changes"],
  "a counter from a factory": ["return next();", "`count++` changes"],
  "an object that a factory hands out": ["return held().n;", "`held` shares an object"],
  "a table that its module hands out": ["return codeAt(e.id);", "`allCodes` shares an object"],
  "a variable that its module changes": ["return modeOf();", "`mode = next` changes"],
  "a constant from the clock": ["return age();", "`Date.now` gives another result"],
  "a getter": ["return ^gauge.level;", "is a getter"],
  "a conversion": ["return '' + { toString: () => ^calls++ };", "outlives"],
  "Object.assign": ["^Object.assign(state, e.home);", "outlives"],
  "Object.freeze": ["^Object.freeze(state);", "outlives"],
  "a type that lies": ["^(seen as unknown as string as any).sort();", "outlives"],
  "a method that is borrowed": ["const { push } = [] as any[]; ^push.call(seen, 1);", "not known at build time"],
  "a computed call": ["^(seen as any)[e.text]();", "not known at build time"],
  "a view of captured bytes": ["^new Uint8Array(lookUp.buffer)[0] = 1;", "outlives"],
  "a generator that has started": ["for (const id of ^ids) return id;", "outlives"],
  "a global pattern": ["return ^WORD.test(e.text);", "keeps state"],
  "a sticky pattern": ["return ^e.text.match(STICKY);", "keeps state"],
  "sort on the row": ["return ^e.tags.sort();", "changes the row"],
  "a write through a shallow copy": ["const copy = { ...e }; ^copy.home.zip++;", "changes the row"],
  randomness: ["return ^Math.random();", "another result"],
  "the clock": ["return ^new Date();", "another result"],
  "the console": ["^console.log(e.id);", "not known to be free of effects"],
  "a package": ["return ^createHash('md5');", "no source"],
  "a function in a variable": ["return ^pick(e);", "not known at build time"],
  "a prototype": ["return ^e.tags.constructor;", "beyond what the compiler can follow"],
};

// biome-ignore format: a table
const GROUPS = {
  "a loop": ["let total = 0; for (const e of events) total += e.home.zip; return total;", "home.zip"],
  "a sort, and indexes": ["const all = [...events].sort((a, b) => b.id - a.id); return all.map((e, i) => i && +e.at - +all[i - 1].at);", "id at"],
  "a generator": ["return Array.from(pairs(events), ([a, b]) => a.text + b.user);", "text user"],
  "rows in new objects": ["const runs: { first: Event; last: Event }[] = []; for (const [i, e] of events.entries()) i % 2 ? (runs.at(-1)!.last = e) : runs.push({ first: e, last: e }); return runs.map((run) => run.last.id - run.first.id);", "id"],
  "the best row's field": ["return events.reduce((a, b) => (b.id > a.id ? b : a)).text;", "id text"],
  "a count": ["return events.length;", ""],
  "a change to its rows": ["events.reverse()[0].tags.push(key); return events[0].tags;", "tags"],
  "a whole row": ["return events.find((e) => e.id > 1);", "all"],
  "a row as text": ["return events.map((e) => JSON.stringify(e));", "all"],
};

// biome-ignore format: a table
const OTHERS = {
  factory: "each(longerThan(limit))",
  package: "each(pure((e) => [isUser(e.user), createHash('sha1').update(e.text).digest('hex'), floor]))",
  memo: "each(pure((e) => remembered(e.text)))",
  setUp: "each(pure((e) => Object.entries(isUser)))",
  folds: "aggregator<Event, number[], number>({ zero: () => new Array(4).fill(0), reduce(bins, e) { for (const t of e.tags) bins[t.length % 4]++; return bins; }, merge: (a, b) => { b.forEach((n, i) => { a[i] += n; }); return a; }, finish: (bins) => bins.sort()[0] })",
  service: "new (class { #base = 3; readonly names = new Set(['a']); count = 0; private depth(n: number): number { return n ? this.depth(n - 1) + this.#base : this.count; } #known = (t: string) => this.names.has(t); fn = each((e) => [this.depth(e.id), e.tags.filter(this.#known)]); })().fn",
  countingService: "new (class { count = 0; private bump() { return this.count++; } fn = each(() => this.bump()); })().fn",
  overridable: "new (class { one() { return 1; } fn = each(() => this.one()); })().fn",
  early: "each(longerThan(floor++))",
  lateSetUp: "each(pure((e) => { for (;;) return [late, e.id]; }))",
  opaque: "each(opaque((e) => crc(e.text)))",
  pinnedGroup: "group((key, events) => { for (const e of events) seen.push(e.id); })",
  storesOuter: "group((key, events) => { events[0].tags = seen; events[0].tags.push(key); })",
  captured: "each((e) => { for (;;) return made.test(e.text); })",
};

const FIRST_LINE = HEAD.split("\n").length + 1;
const PREFIX = "each((e) => { do {} while (false); ";
const fileOf = (table, wrap) => `${HEAD}export const cases = [\n${Object.values(table).map(wrap).join(",\n")}];`;
const ofRow = ([body]) => `${PREFIX}${body.replace(/\^(?=\S)/, "")} })`;

const program = compile({
  ...readSources("../../portable/data"),
  "portable.ts": fileOf(PORTABLE, ofRow),
  "pinned.ts": fileOf(PINNED, ofRow),
  "groups.ts": fileOf(GROUPS, ([body]) => `group((key, events) => { ${body} })`),
  "add-on.ts": `import { pure } from "clearset"; import { library_version } from "@duckdb/node-bindings";
    import { each } from "./library.ts"; each(pure(() => library_version()));`,
  "others.ts": fileOf(OTHERS, (code) => code),
});
const { events, BadText } = program.load("library.ts");

function caseAt(file, index) {
  const { lambdas, functions, diagnostics } = program.results[file];
  const isHere = ({ line }) => line === FIRST_LINE + index;
  const fn = program.load(file).cases[index];
  const verdicts = [...lambdas, ...functions].filter(isHere);
  return { lambda: compiledLambda(fn), verdicts, verdict: verdicts[0], notes: diagnostics.filter(isHere) };
}

const casesOf = (file, table) => Object.entries(table).map(([name, row], index) => [name, caseAt(file, index), row]);
const other = (name) => caseAt("others.ts", Object.keys(OTHERS).indexOf(name));

/** As another thread gets it. */
const shipped = (lambda) => loadPortable(structuredClone(place(lambda.fn, lambda, []).portable));

function narrowed(row, paths) {
  if (paths === undefined || paths.some((path) => path.length === 0) || row.constructor !== Object) return row;
  const within = (name) => paths.filter((path) => path[0] === name).map((path) => path.slice(1));
  return Object.fromEntries(paths.map(([name]) => [name, narrowed(row[name], within(name))]));
}

function outcome(run) {
  try {
    return run();
  } catch (error) {
    return { thrown: error.constructor.name, message: error.message };
  }
}

function expectReads(paths, expected) {
  const named = paths?.map((path) => path.filter((name) => name !== "*").join(".")).sort();
  if (expected !== undefined) expect(named?.join(" ") ?? "all").toBe(expected.split(" ").sort().join(" "));
}

function expectSameOnRows(lambda) {
  const reads = lambda.body.reads?.[0];
  for (const event of events) {
    const written = outcome(() => lambda.fn(structuredClone(event)));
    expect(outcome(() => shipped(lambda)(narrowed(structuredClone(event), reads)))).toEqual(written);
  }
}

describe("a portable function gives the same as written and as shipped", () => {
  test.each(casesOf("portable.ts", PORTABLE))("%s", (_, { lambda, verdict }, [, reads]) => {
    expect(verdict.pinned).toBeUndefined();
    expect(verdict).toMatchObject({ status: "opaque", portable: true });
    expectReads(lambda.body.reads?.[0], reads);
    expectSameOnRows(lambda);
  });

  test.each(casesOf("groups.ts", GROUPS))("a group function with %s", (_, { lambda, verdict }, [, reads]) => {
    expect(verdict.pinned).toBeUndefined();
    expectReads(lambda.itemReads[1], reads);
    const rows = structuredClone(events).map((event) => narrowed(event, lambda.itemReads[1]));
    expect(shipped(lambda)("key", rows)).toEqual(lambda.fn("key", structuredClone(events)));
  });

  test.each(["factory", "package", "memo", "setUp", "service"])("%s", (name) => {
    expect(other(name).verdict.pinned).toBeUndefined();
    expectSameOnRows(other(name).lambda);
  });
});

describe("a function stays on the calling thread for", () => {
  test.each(casesOf("pinned.ts", PINNED))("%s", (_, { lambda, verdict }, [body, reason]) => {
    expect(verdict).toMatchObject({ portable: false, pinned: { reason: expect.stringContaining(reason) } });
    if (body.includes("^")) expect(verdict.pinned.column).toBe(PREFIX.length + body.indexOf("^") + 1);
    expect(place(lambda.fn, lambda, [])).toMatchObject({ fn: lambda.fn, pinned: { reason: verdict.pinned.reason } });
  });

  test.each([
    ["early", "`floor` may have changed"],
    ["countingService", "`this.count++` changes"],
    ["overridable", "`this.one` is not known"],
    ["opaque", "wrapped in `opaque`"],
    ["pinnedGroup", "outlives"],
    ["storesOuter", "shares an object"],
  ])("%s", (name, reason) => {
    expect(other(name).verdict.pinned.reason).toContain(reason);
  });

  test("a captured pattern that turns out to be global", () => {
    const { lambda } = other("captured");
    expect(place(lambda.fn, lambda, []).pinned.reason).toContain("keeps state");
  });
});

test("a group function with effects still reads only its own fields", () => {
  expect(other("pinnedGroup").lambda.itemReads[1]).toEqual([["id"]]);
});

test("an aggregator may change its buffer", () => {
  expect(other("folds").verdicts.map(({ portable }) => portable)).toEqual([true, true, true, true]);
});

test("pure gives no note, unless it cannot be shipped", () => {
  expect(other("package")).toMatchObject({ verdict: { pure: true }, notes: [] });
  expect(program.results["add-on.ts"].diagnostics).toMatchObject([
    { code: "CS230", message: expect.stringContaining("native add-on") },
  ]);
  expect(other("lateSetUp").notes).toMatchObject([{ code: "CS230", message: expect.stringContaining("late.state") }]);
});

test("an error has the user's file and line, and on the calling thread the user's class", () => {
  const { lambda } = caseAt("portable.ts", Object.keys(PORTABLE).indexOf("an error of the user's class"));
  const line =
    program
      .code("library.ts")
      .split("\n")
      .findIndex((text) => text.includes("throw new BadText")) + 1;
  let stack = "";
  try {
    shipped(lambda)({ text: "" });
  } catch (error) {
    stack = withUserFrames(error.stack);
  }
  expect(stack).toContain(`insist (library.ts:${line}:`);
  expect(() => place(lambda.fn, lambda, []).fn({ text: "" })).toThrow(BadText);
});
