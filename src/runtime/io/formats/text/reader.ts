import type { BadRow } from "../../../plan/file-options.ts";
import type { InputFile } from "../../../plan/input.ts";
import type { FormatReader, ScanRequest, SplitOutcome, SplitReader } from "../../../plan/source.ts";
import type { Batch } from "../../../vector/batch.ts";
import type { Warning } from "../../../warn.ts";
import { quoted } from "../../bad-row.ts";
import { EVERYTHING, loadingAsNeeded } from "../../bytes/read-at.ts";
import { Cells } from "./cells.ts";
import { decodeLeniently } from "./charset.ts";
import { columnSource, type Presumption } from "./column-source.ts";
import { Conventions } from "./conventions.ts";
import { cutArriving } from "./cut-arriving.ts";
import { describeFile } from "./describe.ts";
import { describeFault, faultError } from "./faults.ts";
import { asWritten, isSeekable, openText, sourceOf, type TextFile } from "./file.ts";
import { guessStart, NO_GUESS } from "./guess.ts";
import { LineCounter } from "./lines.ts";
import { checkOptions } from "./options.ts";
import { type RowLoop, remainingFilters, rowLoop } from "./row-loop.ts";
import { runsIn } from "./runs.ts";
import { cut, type TextSplit } from "./splits.ts";
import type { Fault, Layout, Run, Syntax, TextFormat } from "./syntax.ts";
import { FOOTER_ROWS, type Place } from "./syntax.ts";
import { TextWindow } from "./window.ts";

/** How much blank text may follow a file's last rows. */
const NEAR_THE_END = 256;

const placeOf = (row: number, { count }: Run, edges: Place): Place => ({
  isFirst: edges.isFirst && row === 0,
  isLast: edges.isLast && row >= count - FOOTER_ROWS,
});

/** One thread's reading of one file. */
class FileReader<L extends Layout> {
  readonly file: TextFile;
  readonly code: string;
  readonly #request: ScanRequest;
  readonly #syntax: Syntax;
  readonly #cells: Cells;
  readonly #loop: RowLoop;
  readonly #lines: LineCounter;
  #badRows: BadRow[] = [];
  #warnings: Warning[] = [];
  #error: Error | undefined;
  /** The size of the next batch. A first one of `limit` rows lets the engine stop before any more are converted. */
  #batchRows = 0;

  constructor({ file, layout }: TextSplit<L>, format: TextFormat<L>, request: ScanRequest) {
    const newSyntax = (): Syntax => format.syntax(layout, request, file);
    this.file = file;
    this.#request = request;
    this.#syntax = newSyntax();
    this.#cells = new Cells(file, layout, request, this.#syntax, newSyntax);
    this.#lines = new LineCounter(file);
    ({ code: this.code, run: this.#loop } = rowLoop(request, this.#syntax));
  }

  read(split: TextSplit<L>, deliver: (batch: Batch) => boolean): SplitOutcome {
    const { file, from, to, bytes } = split;
    const isFirst = from === split.layout.start;
    const start = isFirst || bytes ? from : (split.resumeAt ?? guessStart(file, this.#syntax, from, to));
    if (start === NO_GUESS) return { seam: { start, end: start } };
    const window = new TextWindow(bytes ? sourceOf([bytes]) : openText(file, start), start);
    this.#badRows = [];
    this.#warnings = [];
    this.#error = undefined;
    this.#batchRows = Math.min(this.#cells.capacity, this.#request.limit || this.#cells.capacity);
    try {
      let runStart = start;
      for (const run of runsIn(window, this.#syntax, to)) {
        this.#cells.begin(run, window, runStart - window.origin);
        const isLast = (split.textEnd ?? file.end ?? file.size) - window.offset < NEAR_THE_END;
        if (!this.#readRun(run, window, deliver, { isFirst: runStart === split.layout.start, isLast })) break;
        runStart = window.offset;
      }
    } finally {
      window.close();
    }
    const seam = bytes ? undefined : { start: isFirst ? undefined : start, end: window.offset };
    const presumptions = this.#cells.presumptions.map((place) => JSON.stringify(place));
    return { seam, badRows: this.#badRows, warnings: this.#warnings, presumptions, error: this.#error };
  }

  close(): void {
    this.#lines.close();
  }

  /** False once a bad row stops the read, or the engine wants no more. */
  #readRun(run: Run, window: TextWindow, deliver: (batch: Batch) => boolean, edges: Place): boolean {
    const cells = this.#cells;
    const skipped = new Set<number>();
    const flush = (): boolean => cells.count === 0 || deliver(cells.take());
    const skip = (fault: Fault): boolean => {
      const stops = fault.isFatal || !this.#request.skipsBadRows;
      if (stops && !flush()) return false;
      const doubt = this.#syntax.doubt?.(fault.text, placeOf(fault.row, run, edges));
      const remedy = [doubt?.advice, fault.remedy].filter(Boolean).join(" ");
      const row = describeFault(this.file, this.#lines.lineAt(window.origin + fault.at), { ...fault, remedy });
      if (stops) this.#error = faultError(row, fault);
      else this.#badRows.push(row);
      return !stops;
    };
    let row = 0;
    for (const fault of [...run.faults, undefined]) {
      const end = fault?.row ?? run.count;
      while (row < end) {
        const to = Math.min(end, row + this.#batchRows - cells.count);
        row = this.#loop(cells, row, to);
        if (row < to) {
          if (!skip({ ...cells.fault, text: this.#recordAt(run, row) })) return false;
          skipped.add(row++);
        } else if (cells.count === this.#batchRows || cells.count * 2 > cells.capacity) {
          if (!flush()) return false;
          this.#batchRows = cells.capacity;
        }
      }
      if (fault && !skip(fault)) return false;
    }
    this.#warnOfDoubtfulRows(run, edges, skipped);
    return flush();
  }

  /** Titles and totals are at a table's edges, so looking there costs nothing. */
  #warnOfDoubtfulRows(run: Run, edges: Place, skipped: ReadonlySet<number>): void {
    const lastRows = edges.isLast
      ? Array.from({ length: FOOTER_ROWS }, (_, back) => run.count - FOOTER_ROWS + back)
      : [];
    for (const row of new Set([edges.isFirst ? 0 : -1, run.bareRow ?? -1, ...lastRows])) {
      if (row < 0 || row >= run.count || skipped.has(row)) continue;
      const text = this.#recordAt(run, row);
      const doubt = this.#syntax.doubt?.(text, placeOf(row, run, edges));
      if (doubt === undefined) continue;
      const message = `${this.file.path}: ${quoted(asWritten(this.file, text))} is read as a row. ${doubt.advice}`;
      this.#warnings.push({ topic: doubt.topic, message });
    }
  }

  #recordAt(run: Run, row: number): string {
    return decodeLeniently(this.#cells.bytes, ...this.#syntax.record(run, this.#cells.bytes, row));
  }
}

function openReader<L extends Layout>(format: TextFormat<L>, request: ScanRequest): SplitReader {
  const loops = new Set<string>();
  let current: FileReader<L> | undefined;
  return {
    remainingFilters: remainingFilters(request),
    read(split, deliver) {
      if (current?.file.id !== (split as TextSplit<L>).file.id) {
        current?.close();
        current = new FileReader(split as TextSplit<L>, format, request);
        loops.add(current.code);
      }
      return current.read(split as TextSplit<L>, deliver);
    },
    code: () => [...loops].join("\n\n"),
    close: () => current?.close(),
  };
}

/** One set of files has one decimal mark in a column. True if `other` shows it to be a point, as the file at `path` presumed. */
function confirmPoint<L extends Layout>(
  format: TextFormat<L>,
  { column, path: steps }: Presumption,
  path: string,
  other: InputFile,
  request: ScanRequest,
): boolean {
  const file = describeFile(other, request.options);
  const layout = format.inspect(file, request);
  if (layout === undefined) return false;
  const newSyntax = (): Syntax => format.syntax(layout, request, file);
  const shown = new Conventions(columnSource(file, layout, request, newSyntax(), newSyntax, column), steps).shownMark();
  if (shown?.side !== 1) return shown !== undefined;
  throw new Error(
    `${path}, column ${quoted(request.columns.fields[column].name)}: nothing in this file shows whether a point is its ` +
      `decimal mark or groups thousands, and in ${file.path}, ${shown.reason} a decimal comma. ` +
      'Set the decimal option to "," or ".", or read the files separately.',
  );
}

/** All that reading CSV and JSON have in common. */
export function textReader<L extends Layout>(format: TextFormat<L>): FormatReader {
  return {
    async *split(input, request) {
      checkOptions(request.options);
      const { file, layout } = await loadingAsNeeded(input, (raw) => {
        const file = describeFile(raw, request.options);
        return { file, layout: format.inspect(file, request) };
      });
      if (!layout) return;
      if (file.hasEnded && isSeekable(file)) {
        return yield* cutArriving(input, file, layout, () => openReader(format, request));
      }
      await input.load(EVERYTHING);
      yield* cut({ ...file, ...input.file }, layout, () => format.syntax(layout, request, file));
    },
    open: (request) => openReader(format, request),
    confirm: (presumption, path, other, request) =>
      loadingAsNeeded(other, (raw) => confirmPoint(format, JSON.parse(presumption), path, raw, request)),
  };
}
