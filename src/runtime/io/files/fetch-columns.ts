import type { ReadOptions } from "../../plan/file-options.ts";
import type { InputFile, OpenInput } from "../../plan/input.ts";
import type { Location } from "../../plan/location.ts";
import type { FormatName } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import { finish } from "../../steps.ts";
import { EVERYTHING, loadingAsNeeded } from "../bytes/read-at.ts";
import { type Located, locate } from "../sources/locate.ts";
import { childController, eachAtOnce, takingTurns } from "../waiting.ts";
import { checkHasFiles, type Inference, inferWith } from "./infer-with.ts";

const FILES_AT_ONCE = 8;

const INFERENCE: Record<FormatName, () => Promise<{ infer: Inference }>> = {
  csv: () => import("../formats/csv/infer.ts"),
  json: () => import("../formats/json/infer.ts"),
  parquet: () => import("../formats/parquet/infer.ts"),
  arrow: () => import("../formats/arrow/infer.ts"),
};

/** Infers the columns of data that must be waited for. It fetches Parquet's footers, and all of any other format. */
export async function fetchColumns(
  format: FormatName,
  locations: readonly Location[],
  options: ReadOptions,
  signal?: AbortSignal,
): Promise<StructType> {
  const controller = childController(signal);
  const inputs = new Map<Located, OpenInput>();
  try {
    const found = await locate(locations, format, controller.signal);
    checkHasFiles(found, format, locations);
    const { infer } = await INFERENCE[format]();
    await eachAtOnce(found, FILES_AT_ONCE, async (located) => {
      const input = await located.open();
      inputs.set(located, input);
      await (input.extract ? loadingAsNeeded(input, (file) => finish(infer([file], options))) : input.load(EVERYTHING));
    });
    const files = found.map((located) => inputs.get(located)?.file as InputFile);
    const steps = inferWith(infer, found, files, options);
    for (const turn = takingTurns(signal); ; await turn()) {
      const step = steps.next();
      if (step.done) return step.value;
    }
  } finally {
    controller.abort();
    for (const input of inputs.values()) input.close();
  }
}
