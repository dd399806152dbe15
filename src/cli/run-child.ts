// The process in which `clearset run --watch` runs the program. It starts while its parent compiles, then is told what.
import { Socket } from "node:net";
import { json } from "node:stream/consumers";
import { printFailure } from "./failure.ts";
import { prepareRun } from "./run.ts";

let start: (() => Promise<unknown>) | undefined;
try {
  start = prepareRun(...((await json(new Socket({ fd: 3, writable: false }))) as Parameters<typeof prepareRun>));
} catch (error) {
  printFailure(error);
  process.exitCode = 1;
}
await start?.();
