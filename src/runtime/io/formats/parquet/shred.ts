// Parquet keeps only the leaves of a nested column, each with levels that tell the shape above it. `assemble` goes back.
import type { DataType, ScalarType } from "../../../schema/types.ts";

/** One leaf of a lowered type, and what it gets from some values. See `Entries`. */
export interface ShreddedLeaf {
  readonly path: readonly string[];
  readonly type: ScalarType;
  readonly mostDefinition: number;
  readonly mostRepetition: number;
  readonly definitions: number[];
  readonly repetitions: number[];
  /** Only those that are present. */
  readonly values: unknown[];
}

/** `repetition` is the level of the first entry that the value gives each leaf. */
// biome-ignore lint/suspicious/noExplicitAny: each is given only valid values of its own type
type Shredder = (value: any, repetition: number) => void;

interface Place {
  readonly path: readonly string[];
  readonly definition: number;
  readonly repetition: number;
  /** Collects the leaves, depth first. */
  readonly leaves: ShreddedLeaf[];
}

/** Gives each of `leaves` an entry that ends at `definition`, for a null or an empty list. */
function ending(leaves: readonly ShreddedLeaf[], definition: number): (repetition: number) => void {
  return (repetition) => {
    for (const leaf of leaves) {
      leaf.definitions.push(definition);
      leaf.repetitions.push(repetition);
    }
  };
}

const below = (place: Place, name: string): Place => ({ ...place, path: [...place.path, name] });

function repeated(place: Place, name: string, itemIn: (place: Place) => Shredder): Shredder {
  const [first, level] = [place.leaves.length, place.repetition + 1];
  const item = itemIn({ ...below(place, name), definition: place.definition + 1, repetition: level });
  const empty = ending(place.leaves.slice(first), place.definition);
  return (items: unknown[], repetition) => {
    if (items.length === 0) empty(repetition);
    for (let index = 0; index < items.length; index++) item(items[index], index === 0 ? repetition : level);
  };
}

/** Each part is named `name` in the schema, and is at `key` in the value. */
function group(place: Place, parts: readonly { name: string; key: string | number; type: DataType }[]): Shredder {
  const shredders = parts.map(({ name, type }) => shredder(type, below(place, name)));
  return (value, repetition) => {
    for (let index = 0; index < parts.length; index++) shredders[index](value[parts[index].key], repetition);
  };
}

function presentShredder(type: DataType, place: Place): Shredder {
  if (type.kind === "struct")
    return group(
      place,
      type.fields.map(({ name, type }) => ({ name, key: name, type })),
    );
  if (type.kind === "array") return repeated(place, "list", (inner) => shredder(type.element, below(inner, "element")));
  if (type.kind === "map") {
    const pair = (["key", "value"] as const).map((name, key) => ({ name, key, type: type[name] }));
    return repeated(place, "key_value", (inner) => group(inner, pair));
  }
  const { path, definition, repetition: mostRepetition } = place;
  const [definitions, repetitions, values]: [number[], number[], unknown[]] = [[], [], []];
  place.leaves.push({
    path,
    type: type as ScalarType,
    mostDefinition: definition,
    mostRepetition,
    definitions,
    repetitions,
    values,
  });
  return (value, repetition) => {
    definitions.push(definition);
    repetitions.push(repetition);
    values.push(value);
  };
}

function shredder(type: DataType, place: Place): Shredder {
  if (!type.absent) return presentShredder(type, place);
  const first = place.leaves.length;
  const present = presentShredder(type, { ...place, definition: place.definition + 1 });
  const absent = ending(place.leaves.slice(first), place.definition);
  return (value, repetition) => (value == null ? absent(repetition) : present(value, repetition));
}

/** The leaves of the column `name`, which has these lowered `values`. */
export function shred(name: string, type: DataType, values: readonly unknown[]): ShreddedLeaf[] {
  const leaves: ShreddedLeaf[] = [];
  const add = shredder(type, { path: [name], definition: 0, repetition: 0, leaves });
  for (const value of values) add(value, 0);
  return leaves;
}
