import { ts } from "ts-morph";
import { NEVER } from "../../runtime/schema/merge.ts";
import type { ClassInfo, DataType, Field } from "../../runtime/schema/types.ts";
import type { TypeProblemKind } from "../diagnostics/types.ts";
import type { ClassAccess } from "./class-access.ts";

/** Where in the row a type was met. */
export interface Place {
  /** Such as `Order.items[].price`. */
  readonly path: string;
  /** The nearest field's declaration. */
  readonly declaration?: ts.Declaration;
}

export interface TypeProblem extends Place {
  readonly kind: TypeProblemKind;
  /** What follows the path in a sentence. */
  readonly reason: string;
}

/** What all the derivations in one file share. */
export interface FileFacts {
  readonly program: ts.Program;
  readonly classes: Map<ts.Symbol, ClassInfo>;
  /** The user's names for structs and unions, by their `fields` and `variants`, which copies of a type share. */
  readonly names: WeakMap<object, string>;
  readonly consulted: Set<ts.SourceFile>;
}

/** A type that is being expanded, or has been. */
interface Frame {
  readonly key: unknown;
  readonly place: Place;
  readonly depth: number;
  /** The declaration that it is a use of. */
  readonly origin: ts.Symbol | undefined;
  readonly isCollection: boolean;
  /** Whether it may be mentioned in many places, as a type with a name and a union can be. */
  readonly isShared: boolean;
  readonly target: () => DataType;
  /** The outermost enclosing type that it leads back to. */
  cycleStart?: Frame;
}

/** A declaration that occurs this often inside itself, each time as a new type, is taken to go on forever. */
const MAX_REPEATS = 100;
const MAX_FRAMES = 500;

class Endless {
  readonly frame: Frame;

  constructor(frame: Frame) {
    this.frame = frame;
  }
}

/** The state of turning one row type into a `DataType`. Nothing carries over, so other types cannot affect the result. */
export class Derivation {
  readonly facts: FileFacts;
  readonly checker: ts.TypeChecker;
  /** The node that wants the encoder. */
  readonly at: ts.Node;
  readonly problems: TypeProblem[] = [];
  readonly classes = new Map<ClassInfo, ClassAccess>();
  /** The declarations of fields, and the types that they have here. */
  readonly sources = new WeakMap<Field, { property: ts.Symbol; type: ts.Type }>();
  private readonly frames: Frame[] = [];
  private readonly finished = new Map<unknown, Frame>();
  private readonly ids = new Map<ts.Type, number>();

  constructor(facts: FileFacts, at: ts.Node) {
    this.facts = facts;
    this.checker = facts.program.getTypeChecker();
    this.at = at;
  }

  /** Records a problem, and gives a stand-in type with which to go on looking for others. */
  report(kind: TypeProblemKind, place: Place, reason: string): DataType {
    const isRepeat = this.problems.some((each) => each.path === place.path && each.reason === reason);
    if (!isRepeat) this.problems.push({ ...place, kind, reason });
    return NEVER;
  }

  consult(symbol: ts.Symbol | undefined): void {
    for (const declaration of symbol?.declarations ?? []) this.facts.consulted.add(declaration.getSourceFile());
  }

  /** The same for `A | B` and `B | A | null`, whatever their aliases. */
  keyOfUnion(members: readonly ts.Type[]): string {
    for (const member of members) if (!this.ids.has(member)) this.ids.set(member, this.ids.size);
    return members
      .map((member) => this.ids.get(member))
      .sort()
      .join();
  }

  /** Runs `build` once for each `key`, and gives its result or a reference to it. */
  expand(key: unknown, type: ts.Type, place: Place, isCollection: boolean, build: () => DataType): DataType {
    const enclosing = this.frames.findLast((frame) => frame.key === key);
    // In `Tree[]`, it is `Tree` that recurs, and not the array.
    const recurs =
      enclosing && (!isCollection || this.frames.slice(enclosing.depth).every((frame) => frame.isCollection));
    const known = recurs ? enclosing : this.finished.get(key);
    if (known) return this.mention(known);

    const origin = type.aliasSymbol ?? (isCollection ? undefined : type.getSymbol());
    const repeats = this.frames.filter((frame) => origin !== undefined && frame.origin === origin);
    if (repeats.length >= MAX_REPEATS || this.frames.length >= MAX_FRAMES)
      throw new Endless(repeats[1] ?? this.frames[0]);
    const isShared = !isCollection && (type.isUnion() || (origin !== undefined && !origin.name.startsWith("__")));
    let result: DataType = NEVER;
    const frame: Frame = {
      key,
      place,
      depth: this.frames.length,
      origin,
      isCollection,
      isShared,
      target: () => result,
    };
    this.frames.push(frame);
    try {
      result = build();
    } catch (error) {
      if (!(error instanceof Endless) || error.frame !== frame) throw error;
      this.report("endless", place, "expands forever, to a new type at each level");
    } finally {
      this.frames.length = frame.depth;
    }
    if (!(isCollection && frame.cycleStart)) this.finished.set(key, frame);
    return this.mention(frame);
  }

  /**
   * Types that lead to one another mention each other by reference. Spelled out in place, a syntax tree of a few dozen
   * kinds of node would have a schema of exponential size, and one that depended on which kind was met first.
   */
  private mention(frame: Frame): DataType {
    let start: Frame | undefined = frame;
    while (start && this.frames[start.depth] !== start) start = start.cycleStart;
    if (start === undefined) return frame.target();
    const current = this.frames[this.frames.length - 1];
    if (start.depth < (current.cycleStart ?? current).depth) current.cycleStart = start;
    if (start !== frame && !frame.isShared) return frame.target();
    return { kind: "reference", name: frame.origin?.name ?? "self", target: frame.target };
  }

  /** The type as the user would write it, for a message. */
  show(type: ts.Type): string {
    return this.checker.typeToString(type, undefined, ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope);
  }
}
