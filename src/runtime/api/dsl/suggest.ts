import { listNames } from "../../io/match-columns.ts";
import { nearestName } from "../../nearest-name.ts";

/** An error for a `name` that is not among `known`, with the closest that is. */
export function unknownName(what: string, name: string, known: readonly string[]): Error {
  const nearest = nearestName(name, known);
  const hint = nearest === undefined ? "" : ` Did you mean ${JSON.stringify(nearest)}?`;
  const choices = known.length === 0 ? "" : ` The ${what}s are ${listNames(known)}.`;
  return new Error(`There is no ${what} ${JSON.stringify(name)}.${hint}${choices}`);
}
