import type { SortOrder } from "../dsl/column.ts";
import type { Expression, Has } from "../dsl/types.ts";

/** A direction for a sort key: a lambda, a name or a column. */
export interface Direction {
  /** @clearset lift key */
  <T>(key: (row: T) => unknown): SortOrder<T>;
  <Name extends string>(name: Name): SortOrder<unknown, Has<Name, unknown>>;
  <N>(column: Expression<unknown, N>): SortOrder<unknown, N>;
}

/** Ascending: nulls first, NaN last. */
export const asc: Direction = (key: unknown): SortOrder => ({ key, descending: false });

/**
 * Descending: NaN first, nulls last.
 *
 * @example people.orderBy(desc("salary"), (p) => p.lastName)
 */
export const desc: Direction = (key: unknown): SortOrder => ({ key, descending: true });
