import { call, conditional, literal, logical, store, variable } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { findColumns, mayBeMissing } from "../../io/match-columns.ts";
import { isDay, isNumber, isScalar, orAbsent, present, resolved } from "../../schema/build.ts";
import { columnName, columnsOf, storedFields } from "../../schema/columns.ts";
import { sameType } from "../../schema/compare.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType, StructType, UnionType } from "../../schema/types.ts";
import { tagValues, unionLayout } from "../../schema/union.ts";
import { columnsIn, type NamedTerm, tagTest } from "./resolve.ts";
import { emptyValue, isAbsent, isNull, isWhole, nameOf, type Term } from "./term.ts";

/** Where a conversion is, and what it has found wrong so far. */
interface Place {
  readonly path: string;
  readonly problems: Set<string>;
}

const inside = ({ path, problems }: Place, name: string): Place => ({
  path: path ? `${path}.${name}` : name,
  problems,
});

function refuse(term: Term, to: DataType, { path, problems }: Place): Expr {
  problems.add(`${path} is ${typeName(term.type)}, which cannot be cast to ${typeName(to)}`);
  return term.value;
}

/** A narrower type is checked value by value, so nothing is changed in silence. */
function convertScalar(term: Term, to: DataType, place: Place): Expr {
  const from = term.type.kind;
  const stored = (value: Expr): Expr => store(value, to, place.path);
  if (from === to.kind || (isNumber(term.type) && isNumber(to))) return stored(term.value);
  if (from === "timestamp" && isDay(to)) return call("sql.exactDay", term.value, literal(place.path));
  if (isDay(term.type) && to.kind === "timestamp") return call("sql.toTimestamp", term.value, literal(place.path));
  if (from === "bigint" && isNumber(to)) return stored(call("sql.exactNumber", term.value, literal(place.path)));
  return isWhole(term.type) && to.kind === "bigint" ? call("BigInt", term.value) : refuse(term, to, place);
}

function matched(columns: readonly NamedTerm[], names: readonly string[]): (NamedTerm | undefined)[] {
  const known = columns.map((column) => column.name);
  return findColumns(names, known, "as()").map((position) => columns[position]);
}

/** Builds a `to` from a column, or none, for each of its fields. */
function bindStruct(columns: readonly (NamedTerm | undefined)[], to: StructType, place: Place): Expr {
  const entries = to.fields.map((field, index) => {
    const [column, inner] = [columns[index], inside(place, columnName(to, field))];
    if (!column && !mayBeMissing(field)) place.problems.add(`${inner.path} is missing`);
    const value = column ? convert(column, field.type, inner) : emptyValue(field.type.absent);
    return { name: field.name, value, ...(field.optional && { optional: field.optional }) };
  });
  if (to.tuple) return { kind: "array", items: entries.map((entry) => entry.value) };
  return { kind: "object", entries, ...(to.class && { class: to.class }) };
}

/** A tag that selects no variant fails the check of the last one. */
function bindUnion(columns: readonly (NamedTerm | undefined)[], to: UnionType, place: Place): Expr {
  const [tag] = columns;
  const known = tag && isScalar(tag.type) ? tag.type.values : undefined;
  const possible = to.variants.filter((variant) => tagValues(variant, to.tag).some((value) => known?.includes(value)));
  const variants = possible.length > 0 ? possible : to.variants;
  const built = variants.map((variant) => {
    const own = unionLayout(to).slots[to.variants.indexOf(variant)].map((slot) => columns[slot]);
    return bindStruct(own, variant, place);
  });
  return built.reduceRight((no, yes, i) =>
    conditional(tagTest(tag?.value ?? literal(null), to, [variants[i]]), yes, no),
  );
}

function bindFields(columns: readonly NamedTerm[], to: StructType | UnionType, place: Place): Expr {
  const names = storedFields(to).map((field) => field.name);
  const found = matched(columns, names);
  return to.kind === "union" ? bindUnion(found, to, place) : bindStruct(found, to, place);
}

const hasFields = (type: DataType): type is StructType | UnionType => type.kind === "struct" || type.kind === "union";

/** Whether only each value can show that it fits. */
const isSettledByValues = ({ kind }: DataType): boolean => kind === "reference" || kind === "mixed" || kind === "open";

function convertPresent(term: Term, to: DataType, place: Place): Expr {
  const from = term.type;
  if (sameType(from, to)) return term.value;
  if (isSettledByValues(from) || isSettledByValues(to)) return store(term.value, to, place.path);
  if (hasFields(from) && hasFields(to)) return bindFields(columnsIn(term), to, place);
  if (from.kind === "array" && to.kind === "array" && !from.set && !to.set) {
    const element: Term = { value: variable("item"), type: from.element };
    const body = convert(element, to.element, { ...place, path: `${place.path}[]` });
    if (body === element.value) return term.value;
    return call("Array#map", term.value, { kind: "function", parameters: ["item"], body });
  }
  if (from.kind === "array" && to.kind === "array" && !to.set) {
    return convertPresent(
      { value: call("Array.from", term.value), type: { kind: "array", element: from.element } },
      to,
      place,
    );
  }
  if (from.kind === "array" && !from.set && to.kind === "struct" && to.tuple) {
    // JSON spells a tuple as an array. Storing checks its length, once the items are known to be of a sort that fits.
    for (const { name, type } of to.fields)
      convert({ value: term.value, type: from.element }, type, inside(place, name));
    return store(term.value, to, place.path);
  }
  if (from.kind === "map" && to.kind === "map") {
    // Only to learn whether the parts fit: storing the map converts them.
    for (const part of ["key", "value"] as const)
      convert({ value: term.value, type: from[part] }, to[part], inside(place, part));
  }
  return convertScalar(term, to, place);
}

/** An expression for `term` that is a valid `to`. */
function convert(term: Term, to: DataType, place: Place): Expr {
  const from = term.type;
  if (isNull(term)) return to.absent ? emptyValue(to.absent) : store(term.value, to, place.path);
  const inner: Term = { value: term.value, type: present(from) };
  const converted = convertPresent(inner, present(to), place);
  if (!from.absent) return converted;
  const isPlain = converted === term.value || (converted.kind === "store" && converted.value === term.value);
  if (!to.absent) {
    const checked = store(term.value, inner.type, place.path);
    return isPlain ? store(term.value, to, place.path) : convertPresent({ ...inner, value: checked }, to, place);
  }
  if (!isPlain) return conditional(isAbsent(term), emptyValue(to.absent), converted);
  const keepsEmpty = (from.absent === "undefined") === (to.absent === "undefined");
  const value = keepsEmpty ? term.value : logical("??", term.value, emptyValue(to.absent));
  return converted === term.value ? value : store(value, to, place.path);
}

function reporting(failure: string, advice: string, build: (problems: Set<string>) => Expr): Expr {
  const problems = new Set<string>();
  const value = build(problems);
  if (problems.size === 0) return value;
  throw new TypeError(`${failure}:\n${[...problems].map((problem) => `  ${problem}\n`).join("")}${advice}`);
}

/** A file or a DataFrame holds a row that can be absent as its one column, `value`. */
function unwrapped(row: Term, to: StructType | UnionType): Term {
  const [only, ...others] = columnsIn(row);
  if (only?.name !== "value" || others.length > 0 || !hasFields(only.type)) return row;
  const isOwnField = storedFields(to).some((field) => field.name === "value") && !sameType(only.type, to);
  return isOwnField ? row : only;
}

/** A row of type `to`, from the columns of `row`, by name. It throws one error for all that do not fit. */
export function convertRow(row: Term, to: DataType): Expr {
  if (sameType(row.type, to)) return row.value;
  const advice = `The columns are ${typeName(columnsOf(row.type))}. Use withColumnRenamed or cast first.`;
  return reporting("The rows do not fit the type", advice, (problems) => {
    const place = { path: "", problems };
    const [from, target] = [resolved(row.type), resolved(to)];
    if (from.kind === "open" || target.kind === "open") return store(row.value, to);
    if (hasFields(from) && hasFields(target) && (from.absent || target.absent)) {
      return convert(unwrapped(row, target), to, inside(place, "value"));
    }
    const columns = columnsIn(row);
    if (hasFields(target) && !target.absent) return bindFields(columns, target, place);
    // One column is the value, whatever its name.
    const [column] = columns.length === 1 ? columns : matched(columns, ["value"]);
    if (!column) problems.add("value is missing");
    return column ? convert(column, to, inside(place, column.name)) : row.value;
  });
}

/** `term` as a `to`, absent wherever it was. */
export function convertColumn(term: Term, to: DataType): Term {
  const type = to.absent ? to : orAbsent(to, term.type.absent);
  const value = reporting("The column does not fit the type", "Use cast to convert it.", (problems) =>
    convert(term, type, { path: nameOf(term), problems }),
  );
  return { value, type, name: term.name };
}
