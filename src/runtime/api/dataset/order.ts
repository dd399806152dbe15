import type { SortOrder } from "../dsl/column.ts";
import type { Expression, Field, Has } from "../dsl/types.ts";

/** A direction for a sort key: a lambda, a name or a column. */
export interface Direction {
  /** @clearset lift key */
  <T, V = unknown>(key: (row: T) => V): SortOrder<T, never, V>;
  <Name extends string>(name: Name): SortOrder<unknown, Has<Name, unknown>, Field<Name>>;
  <N, V = unknown>(column: Expression<V, N>): SortOrder<unknown, N, V>;
}

/** Ascending: nulls first, NaN last. */
export const asc: Direction = (key: unknown): SortOrder => ({ key, descending: false });

/**
 * Descending: NaN first, nulls last.
 *
 * @example people.orderBy(desc("salary"), (p) => p.lastName)
 */
export const desc: Direction = (key: unknown): SortOrder => ({ key, descending: true });
