import { existsSync, statSync } from "node:fs";
import { extname } from "node:path";
import { ts } from "ts-morph";
import { type Config, readConfig } from "./config.ts";

/** An editor saves in several steps, and a formatter may follow it. */
const SETTLE_MILLISECONDS = 20;

/** Tells of changes to files, through TypeScript's own watchers, which cope with files that are missing or replaced. */
export class Watcher {
  readonly #onChange: () => void;
  #watches = new Map<string, ts.FileWatcher | undefined>();
  #configs: readonly Config[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /**
   * From now on watches these files, and the folders where `configs` would include a new one. They were read after the
   * time `since`, so a change that came before their watch began counts too.
   */
  watch(files: Iterable<string>, since: number, configs: readonly Config[] = []): void {
    const earlier = this.#watches;
    this.#watches = new Map();
    this.#configs = configs;
    const keep = (path: string, begin: () => ts.FileWatcher | undefined) => {
      if (!this.#watches.has(path)) this.#watches.set(path, earlier.get(path) ?? begin());
    };
    for (const file of files) keep(file, () => this.#watchFile(file, since));
    for (const [folder, flags] of configs.flatMap(({ parsed }) => Object.entries(parsed.wildcardDirectories ?? {}))) {
      const deep = flags === ts.WatchDirectoryFlags.Recursive;
      const options = { excludeDirectories: [`${folder}/**/node_modules`, `${folder}/**/.*`] };
      keep(`${folder}/${flags}`, () => ts.sys.watchDirectory?.(folder, this.#folderChanged, deep, options));
    }
    for (const [path, watch] of earlier) if (!this.#watches.has(path)) watch?.close();
  }

  #watchFile(file: string, since: number): ts.FileWatcher | undefined {
    const watch = ts.sys.watchFile?.(file, this.#changed, 250);
    if (existsSync(file) && statSync(file).ctimeMs >= since) this.#changed();
    return watch;
  }

  readonly #changed = (): void => {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#onChange, SETTLE_MILLISECONDS);
  };

  readonly #folderChanged = (entry: string): void => {
    const hasOtherFiles = ({ path, parsed }: Config) =>
      path !== undefined && readConfig(path).parsed.fileNames.join() !== parsed.fileNames.join();
    if (/^(?:|\.[cm]?[jt]sx?)$/.test(extname(entry)) && this.#configs.some(hasOtherFiles)) this.#changed();
  };
}
