// The order in which relations are joined. The first streams through the tables of all the others, in one loop.
import type { Expr } from "../../../expression/nodes.ts";
import { onOwnRow } from "../../../optimizer/rules/join-sides.ts";
import type { JoinKey, JoinType } from "../../../plan/nodes.ts";
import { type Estimate, mostDistinct } from "../estimates.ts";
import { selectivity } from "../selectivity.ts";
import type { KeyClass, Member } from "./classes.ts";
import { type JoinGraph, relationsRead } from "./graph.ts";

export interface JoinStep {
  readonly relation: number;
  readonly joinType: JoinType;
  readonly takesFirst?: true;
  /** Over the graph's row. The right of each reads `relation`. */
  readonly keys: readonly JoinKey[];
  /** Those that decide what matches, and those that only rows with this relation can be put to. */
  readonly on: readonly Expr[];
  readonly after: readonly Expr[];
  /** About how many of the relation's rows have one key, and how many rows there are after the step. */
  readonly fanOut: number;
  readonly rows: number;
}

export interface Sequence {
  readonly driver: number;
  /** The tests of the driver alone. */
  readonly tests: readonly Expr[];
  readonly steps: readonly JoinStep[];
  readonly rows: number;
  /** In units of one row probing one table. */
  readonly cost: number;
}

/** Holding a row, and later reaching it out of order, costs this many probes. */
const BUILD_COST = 4;

export interface Facts {
  readonly graph: JoinGraph;
  readonly classes: readonly KeyClass[];
  readonly estimates: readonly Estimate[];
  /** By relation, its rows after filters have been handed on. */
  readonly sizes: readonly number[];
}

class SequenceBuilder {
  readonly steps: JoinStep[] = [];
  readonly joined: Set<number>;
  rows: number;
  cost: number;
  private tests: readonly Expr[];
  /** By member, the one that it has been made equal to. */
  private readonly links = new Map<Member, Member>();
  private readonly facts: Facts;

  constructor(facts: Facts, driver: number) {
    this.facts = facts;
    this.joined = new Set([driver]);
    this.tests = facts.graph.tests;
    this.rows = this.cost = facts.sizes[driver];
  }

  /** Takes the tests that read only the relations so far. */
  takeTests(): Expr[] {
    const ready = this.tests.filter((test) => this.canRead(test));
    this.tests = this.tests.filter((test) => !ready.includes(test));
    return ready;
  }

  canJoin(relation: number): boolean {
    const { keys, tests } = this.facts.graph.relations[relation];
    return [...keys.map(({ left }) => left), ...tests].every((expr) => this.canRead(expr, relation));
  }

  /** The keys that would join `relation` now. With `links`, it notes the members that they make equal. */
  keysFor(relation: number, links = new Map(this.links)): JoinKey[] {
    const rootOf = (member: Member): Member => (links.has(member) ? rootOf(links.get(member) as Member) : member);
    const keys = [...this.facts.graph.relations[relation].keys];
    for (const { key, members } of this.facts.classes) {
      for (const right of members.filter((member) => member.relation === relation)) {
        for (const left of members.filter((member) => this.joined.has(member.relation))) {
          if (rootOf(left) === rootOf(right)) continue;
          links.set(rootOf(right), rootOf(left));
          keys.push({ ...key, left: left.value, right: right.value });
        }
      }
    }
    return keys;
  }

  /** About how many of the relation's rows have one key. Filters have left few rows whose key it lacks. */
  fanOutOf(relation: number, keys: readonly JoinKey[]): number {
    const { sizes, estimates } = this.facts;
    const distinctIn = (side: "left" | "right", most: number): number => {
      const counts = keys.map(({ [side]: value }) => {
        const [read] = relationsRead(value);
        return read === undefined
          ? 1
          : Math.min(
              sizes[read] ?? 1,
              mostDistinct(estimates[read].column(onOwnRow(value)), estimates[read].unfiltered),
            );
      });
      return Math.max(
        1,
        Math.min(
          most,
          counts.reduce((a, b) => a * b, 1),
        ),
      );
    };
    // The side with more keys is taken to repeat those of the other.
    return (
      sizes[relation] / Math.min(distinctIn("right", sizes[relation]), distinctIn("left", Number.POSITIVE_INFINITY))
    );
  }

  join(relation: number): void {
    const { joinType, takesFirst, tests: own } = this.facts.graph.relations[relation];
    const keys = this.keysFor(relation, this.links);
    const fanOut = this.fanOutOf(relation, keys);
    this.joined.add(relation);
    const ready = this.takeTests();
    const matches = fanOut * selectivity([...own, ...ready], () => undefined);
    const factors: Partial<Record<JoinType, number>> = { inner: matches, semi: Math.min(1, matches), anti: 0.5 };
    this.cost += this.facts.sizes[relation] * BUILD_COST + this.rows * fanOut;
    this.rows = Math.max(1, this.rows * (factors[joinType] ?? (takesFirst ? 1 : Math.max(1, matches))));
    // With one candidate a row, tests are quicker in passes of their own.
    const decides = joinType === "inner" && (keys.length === 0 || fanOut > 2);
    this.steps.push({
      relation,
      joinType,
      takesFirst,
      keys,
      on: decides ? [...own, ...ready] : own,
      after: decides ? [] : ready,
      fanOut,
      rows: this.rows,
    });
  }

  private canRead(expr: Expr, also?: number): boolean {
    return relationsRead(expr).every((relation) => relation === also || this.joined.has(relation));
  }
}

function sequenceFrom(
  facts: Facts,
  driver: number,
  choose: (left: number[], builder: SequenceBuilder) => number,
): Sequence {
  const builder = new SequenceBuilder(facts, driver);
  const tests = builder.takeTests();
  const all = [...facts.graph.relations.keys()];
  while (builder.joined.size < all.length)
    builder.join(
      choose(
        all.filter((relation) => !builder.joined.has(relation)),
        builder,
      ),
    );
  return { driver, tests, steps: builder.steps, rows: builder.rows, cost: builder.cost };
}

export const writtenSequence = (facts: Facts): Sequence => sequenceFrom(facts, 0, ([next]) => next);

/** Joins next whatever leaves the fewest rows. Outer, semi and anti sides that are large wait, so that few rows filter them. */
export function cheapSequence(facts: Facts, driver: number): Sequence {
  const { graph, sizes, estimates } = facts;
  return sequenceFrom(facts, driver, (left, builder) => {
    const scoreOf = (relation: number): number => {
      const keys = builder.keysFor(relation);
      const { joinType } = graph.relations[relation];
      const fanOut = builder.fanOutOf(relation, keys);
      const kept = keys.length === 0 ? 1 : Math.max(0.1, sizes[relation] / estimates[relation].unfiltered);
      const waits = joinType !== "inner" && !(joinType === "semi" && sizes[relation] <= builder.rows);
      return waits ? 1e12 + relation : fanOut * kept;
    };
    const ready = left.filter((relation) => builder.canJoin(relation));
    return ready.reduce((best, relation) => (scoreOf(relation) < scoreOf(best) ? relation : best));
  });
}

const MIRRORED: Partial<Record<JoinType, JoinType>> = { inner: "inner", left: "right", right: "left", full: "full" };

/** The one join of a pair with its sides swapped, if it has a mirror image. */
export function swappedSequence(facts: Facts, { steps, rows }: Sequence): Sequence | undefined {
  const [step] = steps;
  const joinType = steps.length === 1 && !step.takesFirst && MIRRORED[step.joinType];
  if (!joinType) return undefined;
  const keys = step.keys.map((key) => ({ ...key, left: key.right, right: key.left }));
  const [lefts, rights] = facts.sizes;
  const fanOut = Math.max(1, (step.fanOut * lefts) / rights);
  const after = [...facts.graph.tests];
  const swapped = { ...step, relation: 0, joinType, keys, fanOut, on: facts.graph.relations[1].tests, after };
  return { driver: 1, tests: [], steps: [swapped], rows, cost: rights * (1 + fanOut) + lefts * BUILD_COST };
}
