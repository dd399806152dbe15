import { openReader, openScan } from "#platform/files";
import type { Fragment } from "../../codegen/fragment.ts";
import type { Input } from "../../vector/batch.ts";
import { emptyVector } from "../../vector/vectors.ts";
import type { Feed, FileFeed } from "./pipeline.ts";
import { withoutLoop } from "./serial.ts";
import { FragmentRunner, inputsOf } from "./task.ts";

const TALLY_NOTE = "// While the keys are few and close together, a tally in WebAssembly does this loop's work.\n";

const blankInput = ({ type }: Fragment): Input => ({ length: 0, vector: emptyVector(type) });

/** Reads one batch, since the reader's loop and ours both depend on the file. */
async function fileLoops(feed: FileFeed, fragment: Fragment): Promise<string[]> {
  const scan = await openScan(feed.scan);
  try {
    const runner = new FragmentRunner(fragment, await openReader(scan.request));
    try {
      let source: string | undefined;
      for await (const split of scan.splits()) {
        runner.reader?.read(split, (batch) => {
          source = runner.program.source(batch);
          return false;
        });
        break;
      }
      return [runner.reader?.code?.() ?? "", source ?? runner.program.source(blankInput(fragment))];
    } finally {
      runner.close();
    }
  } finally {
    scan.close();
  }
}

/** The source of the loops that would run `fragment`. Loops further up list themselves as their chunks are asked for. */
export async function listLoops(feed: Exclude<Feed, { kind: "union" }>, fragment: Fragment): Promise<string[]> {
  if (feed.kind === "files") return fileLoops(feed, fragment);
  let input = blankInput(fragment);
  if (feed.kind === "chunks") for await (input of feed.chunks);
  else {
    const [task] = feed.tasks;
    if (task) [input] = inputsOf(task, fragment.type);
  }
  if (withoutLoop(input.vector, fragment)) return [];
  const { program, tally } = new FragmentRunner(fragment);
  return [(tally?.suits(input) ? TALLY_NOTE : "") + program.source(input)];
}
