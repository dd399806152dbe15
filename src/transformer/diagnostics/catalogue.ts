import type { Entry } from "./entry.ts";
import { CALL_ERRORS, FALLBACKS } from "./lambdas.ts";
import { PROJECT_ERRORS } from "./project.ts";
import { TYPE_DIAGNOSTICS } from "./types.ts";

export interface CatalogueEntry {
  readonly code: string;
  /** A note is an error under `strict`. */
  readonly severity: "error" | "note";
  readonly title: string;
  readonly remedy: string;
}

function listed(entries: Record<string, Entry>, severity: CatalogueEntry["severity"]): CatalogueEntry[] {
  return Object.values(entries).map(({ code, message, remedy }) => ({ code, severity, title: message("…"), remedy }));
}

/** Every diagnostic that a build can give, in order of code. The table in docs/diagnostics.md is made from it. */
export const CATALOGUE: readonly CatalogueEntry[] = [
  ...Object.values(TYPE_DIAGNOSTICS).map((entry): CatalogueEntry => ({ ...entry, severity: "error" })),
  ...listed(FALLBACKS, "note"),
  ...listed(CALL_ERRORS, "error"),
  ...listed(PROJECT_ERRORS, "error"),
];
