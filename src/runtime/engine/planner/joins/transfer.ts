// Predicate transfer. Relations are read from the smallest up, and each hands a filter of its keys to those still to
// come. By the time the joins run, nearly every row that is left has its matches, so their order matters little.
import { type Estimate, mostDistinct } from "../estimates.ts";
import type { KeyClass, Member } from "./classes.ts";

/** What is known of the relations' sizes as filters are handed on. It plans nothing. */
export class Transfer {
  /** By class, about how many keys are left, once a relation has given its own. */
  readonly keysLeft = new Map<KeyClass, number>();
  private readonly classes: readonly KeyClass[];
  private readonly estimates: readonly Estimate[];

  constructor(classes: readonly KeyClass[], estimates: readonly Estimate[]) {
    this.classes = classes;
    this.estimates = estimates;
  }

  membersOf(relation: number): (readonly [KeyClass, Member])[] {
    return this.classes.flatMap((found) =>
      found.members.filter((member) => member.relation === relation).map((member) => [found, member] as const),
    );
  }

  shareOf(found: KeyClass): number {
    return Math.min(1, (this.keysLeft.get(found) ?? found.domain) / found.domain);
  }

  /** About how many rows the relation has after the filters so far. */
  sizeOf(relation: number): number {
    const shares = this.membersOf(relation).map(([found, member]) => (member.takes ? this.shareOf(found) : 1));
    return Math.max(
      1,
      shares.reduce((rows, share) => rows * share, this.estimates[relation].rows),
    );
  }

  /** About how many different keys `rows` rows of a member's relation have. */
  keysIn(found: KeyClass, member: Member, rows: number): number {
    const { unfiltered } = this.estimates[member.relation];
    return Math.min(rows, mostDistinct(member.column, unfiltered), this.keysLeft.get(found) ?? found.domain);
  }

  /** Notes that the relation has been read. Gives its size. */
  read(relation: number): number {
    const size = this.sizeOf(relation);
    for (const [found, member] of this.membersOf(relation))
      if (member.gives) this.keysLeft.set(found, this.keysIn(found, member, size));
    return size;
  }

  /** `relations`, from the smallest up, and their sizes by relation. An estimate counts for less the more it has been cut. */
  order(relations: readonly number[]): [order: number[], sizes: number[]] {
    const [left, order, sizes] = [new Set(relations), [] as number[], [] as number[]];
    while (left.size > 0) {
      const scoreOf = (relation: number): number =>
        this.sizeOf(relation) ** 0.75 * this.estimates[relation].unfiltered ** 0.25;
      // On a tie the earlier relation is left for last, since it is the one that streams as written.
      const next = [...left].reduce((best, relation) => (scoreOf(relation) <= scoreOf(best) ? relation : best));
      sizes[next] = this.read(next);
      left.delete(next);
      order.push(next);
    }
    return [order, sizes];
  }
}
