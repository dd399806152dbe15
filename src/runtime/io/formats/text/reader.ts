import type { BadRow } from "../../../plan/file-options.ts";
import type { FormatReader, ScanRequest, SplitOutcome, SplitReader } from "../../../plan/source.ts";
import type { Batch } from "../../../vector/batch.ts";
import { EVERYTHING, loadingAsNeeded } from "../../bytes/read-at.ts";
import { Cells } from "./cells.ts";
import { cutArriving } from "./cut-arriving.ts";
import { describeFault, faultError } from "./faults.ts";
import { describeFile, isSeekable, openText, sourceOf, type TextFile } from "./file.ts";
import { guessStart, NO_GUESS } from "./guess.ts";
import { LineCounter } from "./lines.ts";
import { checkOptions } from "./options.ts";
import { type RowLoop, remainingFilters, rowLoop } from "./row-loop.ts";
import { runsIn } from "./runs.ts";
import { cut, type TextSplit } from "./splits.ts";
import type { Fault, Layout, Run, Syntax, TextFormat } from "./syntax.ts";
import { TextWindow } from "./window.ts";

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
  #error: Error | undefined;
  /** The size of the next batch. A first one of `limit` rows lets the engine stop before any more are converted. */
  #batchRows = 0;

  constructor({ file, layout }: TextSplit<L>, format: TextFormat<L>, request: ScanRequest) {
    const newSyntax = (): Syntax => format.syntax(layout, request);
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
    this.#error = undefined;
    this.#batchRows = Math.min(this.#cells.capacity, this.#request.limit || this.#cells.capacity);
    try {
      let runStart = start;
      for (const run of runsIn(window, this.#syntax, to)) {
        this.#cells.begin(run, window, runStart - window.origin);
        if (!this.#readRun(run, window, deliver)) break;
        runStart = window.offset;
      }
    } finally {
      window.close();
    }
    const seam = bytes ? undefined : { start: isFirst ? undefined : start, end: window.offset };
    return { seam, badRows: this.#badRows, error: this.#error };
  }

  close(): void {
    this.#lines.close();
  }

  /** False once a bad row stops the read, or the engine wants no more. */
  #readRun(run: Run, window: TextWindow, deliver: (batch: Batch) => boolean): boolean {
    const cells = this.#cells;
    const flush = (): boolean => cells.count === 0 || deliver(cells.take());
    const skip = (fault: Fault): boolean => {
      const stops = fault.isFatal || !this.#request.skipsBadRows;
      if (stops && !flush()) return false;
      const row = describeFault(this.file.path, this.#lines.lineAt(window.origin + fault.at), fault);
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
          if (!skip(cells.fault)) return false;
          row++;
        } else if (cells.count === this.#batchRows || cells.count * 2 > cells.capacity) {
          if (!flush()) return false;
          this.#batchRows = cells.capacity;
        }
      }
      if (fault && !skip(fault)) return false;
    }
    return flush();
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
      yield* cut({ ...file, ...input.file }, layout, () => format.syntax(layout, request));
    },
    open: (request) => openReader(format, request),
  };
}
