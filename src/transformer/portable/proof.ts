import type { ts } from "ts-morph";
import type { Resolver } from "../syntax/resolver.ts";
import { type Cause, type Refusal, refusal } from "./obstacle.ts";
import type { Outside } from "./outside.ts";
import { type Code, type Frame, given, type Made, type Phase, type Standard, type Value } from "./values.ts";

/** Syntax nodes followed and values looked at, for one function in all rounds together. That is under a second. */
const MAX_STEPS = 1_000_000;

/** The state of the work on one function. Its sets only grow, so following the code again and again comes to an end. */
export class Proof {
  readonly resolver: Resolver;
  readonly outside: Outside;
  /** The tests that a split has settled, which do not run. */
  readonly skipped: ReadonlySet<ts.Node>;
  /** Stands for all that is captured, and all that unknown code gives. */
  readonly outer = given("outside");
  readonly thrown = new Set<Value>();
  /** The caller of the function, and of whatever the rest of the program may call. */
  readonly elsewhere: Frame;
  round = 0;
  /** How many parts of given data it tells apart. */
  parts = 0;
  /** The first of this round. Only the last round knows enough to be right about it. */
  refusal: Refusal | undefined;
  /** Whether some code was not followed, so that it may read anything. */
  isBlind = false;
  changesArguments = false;
  /** Whether it calls `test` or `exec` on a regular expression whose flags are known only at run time. */
  advancesPatterns = false;
  readonly #loads = new Map<ts.Node, Frame>();
  readonly #standards = new Map<string, Standard>();
  #hasGrown = false;
  #steps = 0;

  constructor(outside: Outside, skipped: ReadonlySet<ts.Node>) {
    this.resolver = outside.resolver;
    this.outside = outside;
    this.skipped = skipped;
    this.elsewhere = this.frame(outside.site, "call");
  }

  /** Does `follow` until it learns nothing new. If that takes too long, the function `node` may do anything. */
  settle(node: ts.Node, follow: () => void): void {
    try {
      do {
        this.round++;
        this.#hasGrown = false;
        this.refusal = undefined;
        follow();
      } while (this.#hasGrown);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.refuse("syntax", node, "a function of this size");
      this.isBlind = true;
    }
  }

  step(count = 1): void {
    this.#steps += count;
    if (this.#steps > MAX_STEPS) throw new RangeError("too large");
  }

  add(set: Set<Value>, values: Iterable<Value>): void {
    const { size } = set;
    for (const value of values) {
      set.add(value);
      this.step();
    }
    this.#hasGrown ||= set.size > size;
  }

  addAt<Key>(sets: Map<Key, Set<Value>>, key: Key, values: Iterable<Value>): void {
    const set = sets.get(key) ?? new Set();
    sets.set(key, set);
    this.add(set, values);
  }

  /** The code is followed further all the same, to learn which fields it reads. */
  refuse(cause: Cause, node: ts.Node, subject?: string): void {
    this.refusal ??= refusal(cause, node, subject);
  }

  frame(node: ts.Node, phase: Phase, parent?: Frame): Frame {
    const sets = { variables: new Map(), passed: new Map(), self: new Set<Value>(), results: new Set<Value>() };
    return { proof: this, node, parent, phase, ...sets, made: new Map(), round: 0 };
  }

  /** The frame of a declaration or statement that is outside the function, or of the expression that gives the function. */
  loadFrame(node: ts.Node): Frame {
    const frame = this.#loads.get(node) ?? this.frame(node, "load");
    this.#loads.set(node, frame);
    return frame;
  }

  standard(name: string): Standard {
    const value = this.#standards.get(name) ?? { kind: "standard", name };
    this.#standards.set(name, value);
    return value;
  }
}

/** Whether the frame's code has yet to be followed in this round. The caller must then follow it. */
export function enter(frame: Frame): boolean {
  const isDue = frame.round < frame.proof.round;
  frame.round = frame.proof.round;
  return isDue;
}

/** A node as it runs in a frame. */
export interface Place {
  readonly node: ts.Node;
  readonly frame: Frame;
}

function once<Result extends Made | Code>({ node, frame }: Place, role: string, create: () => Result): Result {
  const byRole = frame.made.get(node) ?? new Map<string, Made | Code>();
  frame.made.set(node, byRole);
  if (!byRole.has(role)) byRole.set(role, create());
  return byRole.get(role) as Result;
}

/** The object that `at` makes. `role` tells apart several of one node. */
export function make(at: Place, role = "", shape?: Made["shape"]): Made {
  return once(at, role, () => ({ kind: "made", phase: at.frame.phase, shape, fields: new Map(), own: new Set() }));
}

export function codeOf(node: Code["node"], frame: Frame): Code {
  return once({ node, frame }, "code", () => ({ kind: "code", node, frame, frames: new Map() }));
}
