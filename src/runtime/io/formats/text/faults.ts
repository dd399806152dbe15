import type { BadRow, ReadOptions } from "../../../plan/file-options.ts";
import { badRow, badRowError } from "../../bad-row.ts";
import { asWritten, type TextFile } from "./file.ts";
import { lineAt } from "./lines.ts";
import type { Fault, Run } from "./syntax.ts";
import type { TextWindow } from "./window.ts";

export function describeFault(file: TextFile, line: number, fault: Fault): BadRow {
  const { column, value, expected, found, remedy, text } = fault;
  return badRow({
    file: file.path,
    line,
    ...(column !== undefined && { column }),
    ...(value !== undefined && { value: asWritten(file, value) }),
    expected,
    text: asWritten(file, text),
    found,
    remedy,
  });
}

/** The error that stops a read. It offers `onBadRow` only where that would help. */
export function faultError(row: BadRow, fault: Fault): Error {
  return Object.assign(badRowError(row), fault.isFatal && { message: row.message });
}

export function errorAt(file: TextFile, offset: number, fault: Fault): Error {
  return faultError(describeFault(file, lineAt(file, offset), fault), fault);
}

/** For inference. With `onBadRow` it passes over bad rows in silence, since the read will report them. */
export function stopAtFaults(file: TextFile, { faults }: Run, window: TextWindow, options: ReadOptions): void {
  const fault = faults.find(({ isFatal }) => isFatal || options.onBadRow === undefined);
  if (fault) throw errorAt(file, window.origin + fault.at, fault);
}
