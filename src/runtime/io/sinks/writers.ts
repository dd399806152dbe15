import type { FormatName } from "../../plan/source.ts";
import type { FormatWriter } from "../format-writer.ts";

/** Each format loads on first use. The names are literal, so that bundlers follow them. */
export const WRITERS: Record<FormatName, () => Promise<FormatWriter>> = {
  csv: async () => (await import("../formats/csv/writer.ts")).writer,
  json: async () => (await import("../formats/json/writer.ts")).writer,
  parquet: async () => (await import("../formats/parquet/writer.ts")).writer,
  arrow: async () => (await import("../formats/arrow/writer.ts")).writer,
};
