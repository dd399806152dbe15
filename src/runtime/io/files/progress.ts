import { settings } from "../../settings.ts";

const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 100;
const BAR_CELLS = 24;
const CLEAR_LINE = "\r\x1b[K";

export interface Progress {
  advance(bytes: number): void;
  close(): void;
}

export interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function formatBytes(bytes: number): string {
  return bytes >= 1e9 ? `${(bytes / 1e9).toFixed(2)} GB` : `${(bytes / 1e6).toFixed(0)} MB`;
}

function progressLine(done: number, total: number, milliseconds: number): string {
  const fraction = Math.min(done / total, 1);
  const bar = "#".repeat(Math.floor(fraction * BAR_CELLS)).padEnd(BAR_CELLS, "-");
  const secondsLeft = Math.ceil(((milliseconds / fraction) * (1 - fraction)) / 1000);
  return `Reading [${bar}] ${Math.floor(fraction * 100)}% of ${formatBytes(total)}, ${secondsLeft} s left`;
}

/** A bar that appears once a scan has taken a second, and only on a terminal. It leaves nothing behind. */
export function showProgress(totalBytes: number, terminal?: Terminal): Progress {
  const start = Date.now();
  let nextDraw = start + QUIET_MILLISECONDS;
  let done = 0;
  let drawnOn: Terminal | undefined;
  return {
    advance(bytes) {
      done += bytes;
      const now = Date.now();
      if (now < nextDraw || done === 0 || totalBytes === Infinity || !settings.progress) return;
      nextDraw = now + REDRAW_MILLISECONDS;
      // Node sets stderr up on first use, which a short scan need not wait for.
      const stream = terminal ?? globalThis.process?.stderr;
      if (!stream?.isTTY || process.env.TERM === "dumb") return;
      drawnOn = stream;
      // The cursor goes back to the margin, so that the program's own output starts there.
      stream.write(
        `${CLEAR_LINE}${progressLine(done, totalBytes, now - start).slice(0, (stream.columns || 80) - 1)}\r`,
      );
    },
    close() {
      drawnOn?.write(CLEAR_LINE);
      drawnOn = undefined;
      nextDraw = Infinity;
    },
  };
}
