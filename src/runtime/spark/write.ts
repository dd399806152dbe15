import type { WriteTarget } from "../io/source.ts";
import { checkOptions } from "../io/text/options.ts";
import { isScalar } from "../schema/build.ts";
import type { DataType, StructType } from "../schema/types.ts";
import type { Message } from "./client/messages.ts";
import { property } from "./expression/access.ts";
import { conform } from "./expression/store.ts";
import { type Frame, named } from "./plan/frame.ts";
import { checkFormat, serverPath } from "./sources/files.ts";
import { unload } from "./unload.ts";
import { type Sql, stringLiteral } from "./values/sql.ts";

/** What a spreadsheet would run, but for a plain signed number. */
const FORMULA = "^(?='*[=+\\-@\\t\\r])(?![+-]?[0-9.]*\\z)";

function csvCell(sql: Sql, type: DataType, escapeFormulas: boolean): Sql {
  if (!isScalar(type)) return type.kind === "void" ? sql : `to_json(${sql}, map('ignoreNullFields', 'false'))`;
  if (type.kind === "binary") return `regexp_replace(base64(${sql}), '[^!-~]', '')`;
  if (type.kind === "double") return `regexp_replace(string(${sql}), '[.]0$', '')`;
  return type.kind === "string" && escapeFormulas
    ? `regexp_replace(${sql}, ${stringLiteral(FORMULA)}, ${stringLiteral("'")})`
    : sql;
}

function optionsFor({ format, options }: WriteTarget): Record<string, string> {
  if (format !== "csv") return format === "json" ? { ignoreNullFields: "false" } : {};
  const { header = true, delimiter = "," } = options;
  const verbatim = { ignoreLeadingWhiteSpace: "false", ignoreTrailingWhiteSpace: "false" };
  return { header: String(header), sep: delimiter.replace("\\", "\\\\"), escape: '"', ...verbatim };
}

/** Spark's way to overwrite is to delete the folder first, whatever it holds. So a path that exists is an error. */
export function writeCommand(frame: Frame, type: StructType, target: WriteTarget): Message {
  const { format, path, options } = target;
  checkFormat(format, "write");
  checkOptions(options);
  const row = conform(frame.row, type);
  const columns = type.fields.map(({ name, type: field }) => {
    const sql = unload(property(row, name), field, format === "parquet" ? "binary" : "text");
    return [name, format === "csv" ? csvCell(sql, field, options.escapeFormulas ?? true) : sql] as const;
  });
  const input = named(frame.relation, columns);
  return {
    writeOperation: {
      input,
      source: format,
      path: serverPath(path),
      mode: "SAVE_MODE_ERROR_IF_EXISTS",
      options: optionsFor(target),
    },
  };
}
