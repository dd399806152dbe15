import { compile, readSources } from "../compile.ts";
import { generateModule } from "./generate.ts";

/** Compiles random pipelines. Each `query` takes a Dataset of `rows`, and `source` is its text. */
export function randomPipelines(seed, lambdas, options = {}) {
  const { "rows.ts": rowsText, "library.ts": libraryText } = readSources("fixtures");
  const { sources, text } = generateModule(seed, lambdas, options);
  const program = compile({ "rows.ts": rowsText, "library.ts": libraryText, "random.ts": text });
  const { rows, encoder, calls } = program.load("rows.ts");
  const pipelines = program.load("random.ts").queries.map((query, index) => ({ query, source: sources[index] }));
  return { pipelines, rows, encoder, calls, program };
}
