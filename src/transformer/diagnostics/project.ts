import type { Entry } from "./entry.ts";

/** Faults in the project around a file, which would otherwise give it wrong types without a word. */
export const PROJECT_ERRORS = {
  brokenAlias: {
    code: "CS401",
    message: (specifier) =>
      `${specifier} matches \`paths\` in the tsconfig but leads to no file, so its types would be \`any\``,
    remedy: "Correct the import, or the entry in `paths`.",
  },
  brokenSyntax: {
    code: "CS402",
    message: (fault) => `A file whose types are needed has a syntax error: ${fault}`,
    remedy: "Correct the syntax.",
  },
  brokenConfig: {
    code: "CS403",
    message: (fault) => `The tsconfig cannot be read: ${fault}`,
    remedy: "Correct it, or name another with the `tsconfig` option.",
  },
} satisfies Record<string, Entry>;
