import type { FormatReader } from "../../../plan/source.ts";
import { textReader } from "../text/reader.ts";
import { findLayout, type JsonLayout } from "./layout.ts";
import { JsonSyntax } from "./syntax.ts";

export const reader: FormatReader = /* @__PURE__ */ textReader<JsonLayout>({
  inspect: (file, { columns }) => findLayout(file, columns.fields),
  syntax: (layout, { columns, options }, file) => new JsonSyntax(file, layout, columns.fields, options),
});
