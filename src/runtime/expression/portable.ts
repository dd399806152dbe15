import { runGenerated } from "../generate.ts";
import { BUILTINS } from "./builtins/index.ts";
import type { Site, UserFunction } from "./nodes.ts";

/** A user's function and its helpers as JavaScript text. Libraries ship this compiled, so the format only ever grows. */
export interface ShippedCode {
  /** Statements that return the function. They see the parameters of `Factory`, each under its name after a `$`. */
  readonly code: string;
  /** A CommonJS bundle of the packages that `code` uses. It requires only Node's own modules. */
  readonly packages?: string;
  /** For each of the user's files, triples: a line of `code`, and the line and column that it came from. */
  readonly origins?: Readonly<Record<string, readonly number[]>>;
  /** Whether it writes to what the engine hands over: a group's rows, or the buffer of a fold. */
  readonly changesArguments?: true;
}

/** A function that any thread or process can load. It is plain data, for `structuredClone` or `v8.serialize`. */
export interface Portable extends ShippedCode {
  /** The variables that it reads from outside, as they were when the action started. */
  readonly captures: readonly unknown[];
  /** The objects among those that have no prototype, which a clone would give them. */
  readonly dictionaries?: readonly object[];
}

/** Why a function stays on the calling thread, and the construct that keeps it there. */
export interface Pin {
  readonly reason: string;
  readonly at?: Site;
}

/** `originals` are the calling thread's own classes and imports, which there take the place of the code's copies. */
type Factory = (
  captures: readonly unknown[],
  packages: () => unknown,
  builtins: typeof BUILTINS,
  originals?: readonly unknown[],
) => UserFunction;

interface Script {
  readonly name: string;
  readonly factory: Factory;
  readonly origins: ShippedCode["origins"];
}

const SCRIPT_PREFIX = "clearset-function-";
/** `new Function` puts two lines ahead of its text, and `runGenerated` one. */
const LINES_BEFORE_CODE = 3;

/** By text, so that an action that runs again finds its function already optimized. A program has only so many. */
const scripts = new Map<string, Script[]>();
const scriptsByName = new Map<string, Script>();
const loadedPackages = new Map<string, unknown>();
const loaded = new WeakMap<Portable, UserFunction>();

function scriptOf({ code, origins }: ShippedCode): Script {
  const alike = scripts.get(code) ?? [];
  const known = alike.find((script) => JSON.stringify(script.origins) === JSON.stringify(origins));
  if (known) return known;
  const name = `${SCRIPT_PREFIX}${scriptsByName.size}`;
  const body = `return ($captures, $packages, $builtins, $originals) => { ${code}\n};\n//# sourceURL=${name}`;
  const script = { name, factory: runGenerated<Factory>(body, new Map()), origins };
  scripts.set(code, [...alike, script]);
  scriptsByName.set(name, script);
  return script;
}

function requireBuiltin(name: string): unknown {
  const module = globalThis.process?.getBuiltinModule?.(name);
  if (module === undefined) throw new Error(`Cannot find module ${JSON.stringify(name)} beside a shipped function.`);
  return module;
}

function loadPackages(bundle: string): unknown {
  if (!loadedPackages.has(bundle)) {
    const module = { exports: {} };
    // Not strict, as a CommonJS package need not be.
    new Function("module", "exports", "require", bundle)(module, module.exports, requireBuiltin);
    loadedPackages.set(bundle, module.exports);
  }
  return loadedPackages.get(bundle);
}

export function instantiate(portable: Portable, originals?: readonly unknown[]): UserFunction {
  for (const dictionary of portable.dictionaries ?? []) Object.setPrototypeOf(dictionary, null);
  return scriptOf(portable).factory(
    portable.captures,
    () => loadPackages(portable.packages ?? ""),
    BUILTINS,
    originals,
  );
}

/** The function that `portable` stands for, on any thread. It is made once for each `portable` object. */
export function loadPortable(portable: Portable): UserFunction {
  const fn = loaded.get(portable) ?? instantiate(portable);
  loaded.set(portable, fn);
  return fn;
}

function originOf({ origins = {} }: Script, line: number): string | undefined {
  for (const [file, triples] of Object.entries(origins)) {
    for (let at = 0; at < triples.length; at += 3) {
      if (triples[at] === line) return `${file}:${triples[at + 1]}:${triples[at + 2]}`;
    }
  }
  return undefined;
}

/** `stack` with the user's files and lines in the frames of the functions that this thread has loaded. */
export function withUserFrames(stack: string): string {
  return stack.replace(new RegExp(`(${SCRIPT_PREFIX}\\d+):(\\d+):\\d+`, "g"), (frame, name, line) => {
    const script = scriptsByName.get(name);
    return (script && originOf(script, Number(line) - LINES_BEFORE_CODE)) ?? frame;
  });
}
