import { concatRunner } from "../exchange/concat-job.ts";
import { indexRunner } from "../operators/join-index.ts";
import { partitionJoinRunner } from "../operators/join-partition.ts";
import { encodeRunner } from "./encode-job.ts";
import { fragmentRunner } from "./fragment-job.ts";
import type { JobContext, Runner } from "./runner.ts";

/** Each kind of job, and what does its tasks. A job is plain data, so that any thread can make a runner of it. */
const RUNNERS = {
  fragment: fragmentRunner,
  concat: concatRunner,
  index: indexRunner,
  partitionJoin: partitionJoinRunner,
  encode: encodeRunner,
};

type Runners = typeof RUNNERS;
type RunnerOf<J extends Job> = Awaited<ReturnType<Runners[J["kind"]]>>;

export type Job = Parameters<Runners[keyof Runners]>[0];
export type TaskOf<J extends Job> = RunnerOf<J> extends Runner<infer Task, unknown> ? Task : never;
export type ResultOf<J extends Job> = RunnerOf<J> extends Runner<never, infer Result> ? Result : never;

export async function runnerFor(job: Job, context: JobContext): Promise<Runner<unknown, unknown>> {
  return (RUNNERS[job.kind] as (job: Job, context: JobContext) => Runner<unknown, unknown>)(job, context);
}
