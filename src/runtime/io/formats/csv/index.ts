import type { FormatReader } from "../../../plan/source.ts";
import { textReader } from "../text/reader.ts";
import { type CsvLayout, findTable } from "./layout.ts";
import { CsvSyntax } from "./syntax.ts";

export const reader: FormatReader = /* @__PURE__ */ textReader<CsvLayout>({
  inspect: (file, { options, columns }) => findTable(file, options, columns.fields)?.layout,
  syntax: (layout, { columns, options }) => new CsvSyntax(layout, columns.fields, options),
});
