/** Where a name in generated code is also found in the user's file. */
export type References = Record<string, number>;

type Source = (references: References) => string;

const SOURCES = new WeakMap<object, Source>();

/**
 * Marks `value` as standing for something that exists only at run time, such as the function that reads a captured
 * variable. `source` runs when the tree is printed, so an attempt that falls back leaves no import behind.
 */
export function standIn<T extends object>(value: T, source: Source): T {
  SOURCES.set(value, source);
  return value;
}

export function sourceOf(value: object): Source | undefined {
  return SOURCES.get(value);
}
