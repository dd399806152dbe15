import type { FoundFile } from "../../io/files/find.ts";
import { isAddress, isBuffer, type Location, schemeOf } from "../../plan/location.ts";
import type { Outgoing } from "../../plan/sink.ts";
import type { FormatName, WriteTarget } from "../../plan/source.ts";

export * from "../../io/files/index.ts";
export { inferColumns } from "../../io/files/infer-columns.ts";

/** Whether `inferColumns` can read it, which does not wait. */
export const isAtHand = (location: Location): boolean =>
  isAddress(location) ? schemeOf(location) === undefined : isBuffer(location);

export async function findOnDisk(path: string | URL, format: FormatName): Promise<FoundFile[]> {
  return (await import("../../io/files/find.ts")).findFiles([path], format);
}

/** On failure it leaves the old data whole. */
export async function writeFile(target: WriteTarget, rows: Outgoing): Promise<void> {
  return (await import("../../io/sinks/write.ts")).writeFile(target, rows);
}
