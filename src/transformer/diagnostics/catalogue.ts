import type { Entry } from "./entry.ts";
import { CALL_ERRORS, COMPARISON_NOTES, FALLBACKS } from "./lambdas.ts";
import { NOT_SHIPPED } from "./obstacles.ts";
import { PROJECT_ERRORS } from "./project.ts";
import { TYPE_DIAGNOSTICS } from "./types.ts";

export interface CatalogueEntry {
  readonly code: string;
  readonly title: string;
  readonly remedy: string;
}

function listed(entries: Record<string, Entry>): CatalogueEntry[] {
  return Object.values(entries).map(({ code, message, remedy }) => ({ code, title: message("…"), remedy }));
}

/** Every diagnostic that a build can give, in order of code. A test keeps docs/diagnostics.md equal to it. */
export const CATALOGUE: readonly CatalogueEntry[] = [
  ...Object.values(TYPE_DIAGNOSTICS),
  ...listed(FALLBACKS),
  ...listed({ NOT_SHIPPED }),
  ...listed(COMPARISON_NOTES),
  ...listed(CALL_ERRORS),
  ...listed(PROJECT_ERRORS),
];
