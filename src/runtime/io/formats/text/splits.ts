import type { Split } from "../../../plan/source.ts";
import { tuning } from "../../../settings.ts";
import { type ByteSource, isSeekable, openText, type TextFile } from "./file.ts";
import { runsIn } from "./runs.ts";
import type { Layout, Scanner } from "./syntax.ts";
import { TextWindow } from "./window.ts";

/** The records that start at offsets from `from` up to `to`. */
export interface TextSplit<L extends Layout> extends Split {
  readonly file: TextFile;
  readonly layout: L;
  readonly from: number;
  readonly to: number;
  /** The text from `from` on, for a file that is not seekable. Such a split starts exactly at a record. */
  readonly bytes?: Uint8Array;
  /** With `bytes`: where the file's text ends, or Infinity in all but its last split. */
  readonly textEnd?: number;
}

function* cutByOffset<L extends Layout>(file: TextFile, layout: L): Generator<TextSplit<L>> {
  const end = file.end ?? file.size;
  for (let from = layout.start; from < end; from += tuning.splitBytes) {
    const to = Math.min(from + tuning.splitBytes, end);
    yield { path: file.path, size: from === layout.start ? to : to - from, file, layout, from, to };
  }
}

/** `source`, with a copy of all that it gives added to `pieces`. */
function recorded(source: ByteSource, pieces: Uint8Array[]): ByteSource {
  return {
    read(target, at, length) {
      const count = source.read(target, at, length);
      pieces.push(Buffer.copyBytesFrom(target, at, count));
      return count;
    },
    close: () => source.close(),
  };
}

/** Decodes the file in order. Each split carries all that the scanner saw of it, so its reader finds the same records. */
function* cutByDecoding<L extends Layout>(file: TextFile, layout: L, scanner: Scanner): Generator<TextSplit<L>> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const source = openText(file, layout.start, (bytes) => {
    size += bytes;
  });
  const window = new TextWindow(recorded(source, pieces), layout.start);
  try {
    for (let isDone = false; !isDone; size = 0) {
      const from = window.offset;
      const target = from + tuning.splitBytes;
      for (const run of runsIn(window, scanner, target)) isDone = run.faults.some((fault) => fault.isFatal);
      isDone ||= window.offset < target;
      const bytes = Buffer.concat(pieces.splice(0));
      pieces.push(Buffer.from(bytes.subarray(window.offset - from)));
      const to = isDone ? from + bytes.length : window.offset;
      yield { path: file.path, size, file, layout, from, to, bytes, textEnd: isDone ? to : Infinity };
    }
  } finally {
    window.close();
  }
}

export function cut<L extends Layout>(file: TextFile, layout: L, scanner: () => Scanner): Iterable<TextSplit<L>> {
  return isSeekable(file) ? cutByOffset(file, layout) : cutByDecoding(file, layout, scanner());
}
