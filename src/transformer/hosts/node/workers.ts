import { syncBuiltinESMExports } from "node:module";
import threads, { type WorkerOptions } from "node:worker_threads";

/**
 * Gives the program's workers `flags`. A child process takes its flags from `process.execArgv`, but a worker takes
 * those with which Node really started.
 */
export function passToWorkers(flags: readonly string[]): void {
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [file, options]: [string | URL, WorkerOptions?], subclass) {
      const start = (execArgv: readonly string[]) =>
        Reflect.construct(Worker, [file, { ...options, execArgv }], subclass);
      if (options?.execArgv) return start(options.execArgv);
      try {
        return start(process.execArgv);
      } catch (error) {
        // Some flags, such as the size of the heap, are for a whole process.
        if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_INVALID_EXEC_ARGV") throw error;
        return start(flags);
      }
    },
  });
  syncBuiltinESMExports();
}
