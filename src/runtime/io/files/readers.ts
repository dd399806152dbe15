import type { FormatName, FormatReader } from "../../plan/source.ts";

/** Each format loads on first use. The names are literal, so that bundlers follow them. */
export const READERS: Record<FormatName, () => Promise<FormatReader>> = {
  csv: async () => (await import("../formats/csv/index.ts")).reader,
  json: async () => (await import("../formats/json/index.ts")).reader,
  parquet: async () => (await import("../formats/parquet/reader.ts")).reader,
  arrow: async () => (await import("../formats/arrow/reader.ts")).reader,
};
