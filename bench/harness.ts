import { inspect } from "node:util";

/** `run` is timed. `answer` turns its result into plain data to compare, outside the timing. */
// biome-ignore lint/suspicious/noExplicitAny: each contender has its own kind of result
export type Contender = (() => unknown) | { run: () => unknown; answer: (result: any) => unknown };

export interface Comparison {
  name: string;
  /** The first is the subject: each ratio is another's time over its time. */
  contenders: Record<string, Contender>;
  /** The subject should be at least this many times as fast as the fastest of `against`, or of all the others. */
  targets?: { atLeast: number; against?: string[] }[];
  /** Timed runs of each. By default, as many as fit in 1.5 s, from 3 to 25. */
  runs?: number;
}

const words = process.argv.slice(2).filter((word) => !word.startsWith("--"));

/** Whether the command line asks for this workload: its name must hold one of the words given, if any are. */
export function isSelected(name: string): boolean {
  return words.length === 0 || words.some((word) => name.toLowerCase().includes(word.toLowerCase()));
}

/** A number given as `--name=value`. */
export function numberOption(name: string): number | undefined {
  const text = process.argv.find((word) => word.startsWith(`--${name}=`))?.split("=")[1];
  return text === undefined ? undefined : Number(text);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const isNumeric = (value: unknown) => typeof value === "number" || typeof value === "bigint";

/** Engines add in different orders, and count in different types. */
function agree(a: unknown, b: unknown): boolean {
  if (isNumeric(a) && isNumeric(b)) return Math.abs(Number(a) - Number(b)) <= 1e-9 * Math.abs(Number(a));
  if (a instanceof Date && b instanceof Date) return +a === +b;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => agree(Reflect.get(a, key), Reflect.get(b, key)));
}

async function timed(contender: Contender): Promise<{ milliseconds: number; answer: unknown }> {
  const { run, answer } = typeof contender === "function" ? { run: contender, answer: undefined } : contender;
  const start = performance.now();
  const result = await run();
  const milliseconds = performance.now() - start;
  return { milliseconds, answer: answer ? await answer(result) : result };
}

const rounded = (value: number) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

function printTargets({ targets = [] }: Comparison, medians: Record<string, number>): void {
  const [subject, ...others] = Object.keys(medians);
  for (const { atLeast, against = others } of targets) {
    const [fastest] = against.toSorted((a, b) => medians[a] - medians[b]);
    const ratio = medians[fastest] / medians[subject];
    const verdict = ratio >= atLeast ? "met" : "MISSED";
    console.log(`  => ${rounded(ratio)} times as fast as ${fastest}; target ${rounded(atLeast)}: ${verdict}`);
  }
}

/** By contender, in ms. */
type Times = Record<"medians" | "firsts", Record<string, number>>;

/** Runs the contenders in turn, checks every answer against the subject's, prints the medians in ms and gives them. */
export const compare = async (comparison: Comparison): Promise<Times["medians"] | undefined> =>
  (await race(comparison))?.medians;

/** Sums up several comparisons, by the subject's speed beside the fastest of the others in each. */
export class Tally {
  readonly #results: [name: string, Times][] = [];

  async compare(comparison: Comparison): Promise<void> {
    const times = await race(comparison);
    if (times) this.#results.push([comparison.name, times]);
  }

  print(title: string, which: keyof Times = "medians"): void {
    const ratios = this.#results.map(([name, times]) => {
      const [own, ...others] = Object.values(times[which]);
      return { name, ratio: Math.min(...others) / own };
    });
    const [worst] = ratios.toSorted((a, b) => a.ratio - b.ratio);
    if (worst === undefined) return;
    const mean = Math.exp(ratios.reduce((total, { ratio }) => total + Math.log(ratio), 0) / ratios.length);
    console.log(
      `\n=> ${title}: mean ${rounded(mean)} of ${ratios.length}, worst ${rounded(worst.ratio)} (${worst.name})`,
    );
  }
}

async function race(comparison: Comparison): Promise<Times | undefined> {
  if (!isSelected(comparison.name)) return undefined;
  const entries = Object.entries(comparison.contenders);
  const times = entries.map((): number[] => []);
  const firsts: number[] = [];
  let expected: unknown;
  const runOnce = async (index: number) => {
    const [name, contender] = entries[index];
    const { milliseconds, answer } = await timed(contender);
    if (firsts.length === 0) expected = answer;
    if (agree(expected, answer)) return milliseconds;
    throw new Error(
      `${comparison.name}: ${name} gave ${inspect(answer)}\nbut ${entries[0][0]} gave ${inspect(expected)}`,
    );
  };
  for (const index of entries.keys()) firsts.push(await runOnce(index));
  // A first run also starts threads and compilers, so the second decides how many fit.
  const runs: number[] = [];
  for (const [index, first] of firsts.entries()) {
    const warm = first < 3000 && comparison.runs !== 1 ? await runOnce(index) : first;
    runs.push(comparison.runs ?? Math.max(3, Math.min(25, Math.round(1500 / warm))));
  }
  for (let round = 0; round < Math.max(...runs); round++) {
    for (const index of entries.keys()) if (round < runs[index]) times[index].push(await runOnce(index));
  }

  const medians = Object.fromEntries(entries.map(([name], index) => [name, median(times[index])]));
  console.log(`\n${comparison.name}`);
  for (const [index, [name]] of entries.entries()) {
    const ratio = rounded(medians[name] / medians[entries[0][0]]);
    const detail = `median of ${runs[index]}; first run ${rounded(firsts[index])} ms`;
    console.log(`  ${name.padEnd(22)}${rounded(medians[name]).padStart(9)} ms${ratio.padStart(8)}x   (${detail})`);
  }
  printTargets(comparison, medians);
  return { medians, firsts: Object.fromEntries(entries.map(([name], index) => [name, firsts[index]])) };
}

/** Prints a figure that is not a race, such as a size. */
export function report(
  name: string,
  value: number,
  unit: string,
  target?: { atMost?: number; atLeast?: number },
): void {
  const isMet = value <= (target?.atMost ?? value) && value >= (target?.atLeast ?? value);
  const bound = target?.atMost === undefined ? `at least ${target?.atLeast}` : `at most ${target.atMost}`;
  console.log(`  ${name}: ${rounded(value)} ${unit}${target ? `; target ${bound}: ${isMet ? "met" : "MISSED"}` : ""}`);
}
