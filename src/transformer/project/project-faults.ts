import { ts } from "ts-morph";
import type { Entry } from "../diagnostics/entry.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { PROJECT_ERRORS } from "../diagnostics/project.ts";
import type { Diagnostic } from "../result.ts";
import { type Config, configFaults } from "./config.ts";
import type { TypedProject } from "./typed-project.ts";

function restate(fault: ts.Diagnostic, { code, message, remedy }: Entry, otherwise: string): Diagnostic {
  const start = fault.start ?? 0;
  const { line, character } = fault.file?.getLineAndCharacterOfPosition(start) ?? { line: 0, character: 0 };
  const place = { file: fault.file?.fileName ?? otherwise, line: line + 1, column: character + 1 };
  const text = message(ts.flattenDiagnosticMessageText(fault.messageText, " "));
  return { ...place, start, end: start + (fault.length ?? 0), code, severity: "error", message: text, remedy };
}

export function brokenConfig(config: Config): Diagnostic[] {
  return configFaults(config).map((fault) => restate(fault, PROJECT_ERRORS.brokenConfig, config.path ?? config.root));
}

/** The first syntax error of each file. */
export function brokenSyntax({ program }: TypedProject, files: readonly string[]): Diagnostic[] {
  return [...new Set(files)].flatMap((name) => {
    const file = program.getSourceFile(name);
    const faults = file ? program.getSyntacticDiagnostics(file).slice(0, 1) : [];
    return faults.map((fault) => restate(fault, PROJECT_ERRORS.brokenSyntax, name));
  });
}

/** Styles, images and the like are the bundler's to find. */
const NOT_CODE =
  /[?!]|\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|wav|html|mdx?|txt|[ct]sv|ya?ml|toml|wasm|vue|svelte|astro|graphql|gql)$/;

export function isAlias(specifier: string, { parsed }: Config): boolean {
  return Object.keys(parsed.options.paths ?? {}).some((pattern) => {
    const [prefix, suffix] = pattern.split("*");
    if (suffix === undefined) return specifier === pattern;
    return prefix !== "" && specifier.startsWith(prefix) && specifier.endsWith(suffix);
  });
}

/** With its types `any`, a Dataset could not be told from anything else, so this holds for every file. */
export function brokenAliases(project: TypedProject, file: string): Diagnostic[] {
  const source = project.program.getSourceFile(file);
  return (source?.statements ?? []).flatMap((statement) => {
    const named = (ts.isImportDeclaration(statement) && statement.importClause) || ts.isExportDeclaration(statement);
    const literal = named && statement.moduleSpecifier;
    if (!literal || !ts.isStringLiteral(literal)) return [];
    const { text } = literal;
    if (!isAlias(text, project.config) || NOT_CODE.test(text) || project.resolver.resolve(text, file)) return [];
    const isDeclared = project.program.getTypeChecker().getSymbolAtLocation(literal) !== undefined;
    return isDeclared ? [] : [errorAt(literal, PROJECT_ERRORS.brokenAlias, `\`${text}\``)];
  });
}
