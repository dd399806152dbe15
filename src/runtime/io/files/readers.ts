import type { FormatName, FormatReader } from "../source.ts";

/** Each format loads on first use. The names are literal, so that bundlers follow them. */
export const READERS: Record<FormatName, () => Promise<FormatReader>> = {
  csv: async () => (await import("../csv/index.ts")).reader,
  json: async () => (await import("../json/index.ts")).reader,
  parquet: async () => (await import("../parquet/reader.ts")).loadReader(),
  arrow: async () => (await import("../arrow/reader.ts")).loadReader(),
};
