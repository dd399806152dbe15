import type { BadRow, ReadOptions } from "../../../plan/file-options.ts";
import { badRow, badRowError } from "../../bad-row.ts";
import type { TextFile } from "./file.ts";
import { lineAt } from "./lines.ts";
import type { Fault, Run } from "./syntax.ts";
import type { TextWindow } from "./window.ts";

export function describeFault(file: string, line: number, { column, value, expected, found, remedy }: Fault): BadRow {
  return badRow({
    file,
    line,
    ...(column !== undefined && { column }),
    ...(value !== undefined && { value }),
    expected,
    found,
    remedy,
  });
}

/** The error that stops a read. It offers `onBadRow` only where that would help. */
export function faultError(row: BadRow, fault: Fault): Error {
  return Object.assign(badRowError(row), fault.isFatal && { message: row.message });
}

export function errorAt(file: TextFile, offset: number, fault: Fault): Error {
  return faultError(describeFault(file.path, lineAt(file, offset), fault), fault);
}

/** For inference. With `onBadRow` it passes over bad rows in silence, since the read will report them. */
export function stopAtFaults(file: TextFile, { faults }: Run, window: TextWindow, options: ReadOptions): void {
  const fault = faults.find(({ isFatal }) => isFatal || options.onBadRow === undefined);
  if (fault) throw errorAt(file, window.origin + fault.at, fault);
}
