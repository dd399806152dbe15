export interface Settings {
  /** Threads for one action, the calling thread included. By default, one for each core. */
  threads?: number;
  /** Bytes, or a size such as "512MB", that sorts, aggregates and joins may hold before they spill to disk. */
  memoryLimit?: number | string;
  /** False to hide the progress bar that a long scan shows on a terminal. */
  progress?: boolean;
}

export const settings: { threads?: number; memoryLimit?: number; progress: boolean } = { progress: true };

/** Not public. Tests turn these down, so that small inputs reach the paths that large ones take. */
export const tuning = {
  optimize: true,
  batchRows: 65_536,
  splitBytes: 4 << 20,
};
