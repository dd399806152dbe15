import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { describeWithPlace } from "../transformer/hosts/report.ts";
import { inspectionHtml } from "../transformer/inspect/html.ts";
import { inspectionOf } from "../transformer/inspect/inspection.ts";
import { inspectionJson, inspectionText } from "../transformer/inspect/text.ts";
import { Compiler } from "../transformer/project/compiler.ts";
import { canonicalPath, isTypeScript } from "../transformer/project/paths.ts";

interface InspectOptions {
  readonly project?: string;
  readonly strict?: boolean;
  readonly json?: boolean;
  readonly html?: string;
}

/** Shows what the compiler does to a file. Returns the exit status. */
export function inspect(file: string, { project, strict, json, html }: InspectOptions): number {
  if (!isTypeScript(file))
    throw new Error(`clearset: ${file} is not TypeScript source. Name a .ts, .tsx, .mts or .cts file.`);
  if (html !== undefined && existsSync(html) && isTypeScript(canonicalPath(html))) {
    throw new Error(
      `clearset: the page would overwrite ${html}. Follow --html with the page's name, such as out.html.`,
    );
  }
  const inspection = inspectionOf(file, new Compiler({ tsconfig: project, strict }).compile(file));
  if (json) process.stdout.write(inspectionJson(inspection));
  if (html !== undefined) {
    mkdirSync(dirname(html), { recursive: true });
    writeFileSync(html, inspectionHtml(inspection));
  }
  if (!json && html === undefined) process.stdout.write(inspectionText(inspection));
  for (const error of inspection.errors) console.error(describeWithPlace(error, relative(".", error.file)));
  return inspection.errors.length > 0 ? 1 : 0;
}
