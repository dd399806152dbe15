// What reading and writing are in Node.js and in a browser alike. Each part loads on first use.
import type * as bytes from "../sinks/file-bytes.ts";
import type * as encoders from "../sinks/open-encoder.ts";
import type * as columns from "./fetch-columns.ts";
import type * as statistics from "./file-statistics.ts";
import type * as scans from "./open-scan.ts";

export { openReader } from "./open-reader.ts";

export const openScan: typeof scans.openScan = async (...args) => (await import("./open-scan.ts")).openScan(...args);

export const fetchColumns: typeof columns.fetchColumns = async (...args) =>
  (await import("./fetch-columns.ts")).fetchColumns(...args);

export const fileStatistics: typeof statistics.fileStatistics = async (...args) =>
  (await import("./file-statistics.ts")).fileStatistics(...args);

export const fileBytes: typeof bytes.fileBytes = async (...args) =>
  (await import("../sinks/file-bytes.ts")).fileBytes(...args);

export const openEncoder: typeof encoders.openEncoder = async (...args) =>
  (await import("../sinks/open-encoder.ts")).openEncoder(...args);
