import { slotsOf } from "../../codegen/aggregate/accumulators.ts";
import { DOUBLE } from "../../schema/build.ts";
import type { Job } from "../tasks/jobs.ts";

const NOT_PORTABLE = Symbol("not portable");

/** Whether a copy on another thread would behave the same. A record with no prototype would gain one. */
function clonesExactly(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "function" && typeof value !== "symbol";
  if (value instanceof Date || value instanceof RegExp || ArrayBuffer.isView(value)) return true;
  if (value instanceof Set || value instanceof Map || Array.isArray(value)) return [...value].every(clonesExactly);
  return Object.getPrototypeOf(value) === Object.prototype && Object.values(value).every(clonesExactly);
}

const isSentAsItIs = (value: object): boolean =>
  ArrayBuffer.isView(value) ||
  value instanceof Map ||
  value instanceof SharedArrayBuffer ||
  Reflect.get(value, Symbol.toStringTag) === "WebAssembly.Memory";

/**
 * `job` as plain data, unless it cannot be. Lifted code never runs a class's own code, so classes are simply left out,
 * except where a group's state could be an instance. A recursive type keeps a job on the calling thread.
 */
export function plainJob(job: Job): Job | undefined {
  const sink = job.kind === "fragment" ? job.fragment.sink : undefined;
  const slots = sink?.kind === "groups" ? sink.accumulators.flatMap(slotsOf) : [];
  const returnsObjects = slots.some(({ type }) => type !== DOUBLE);
  // Those of an aggregator's functions that this job does not call may be ones that cannot travel.
  const idleSteps = sink?.kind === "groups" && sink.merges ? ["zero", "reduce", "finish"] : ["merge", "finish"];
  const copies = new Map<object, unknown>();

  const copy = (value: unknown): unknown => {
    if (typeof value === "function") throw NOT_PORTABLE;
    if (typeof value !== "object" || value === null || isSentAsItIs(value)) return value;
    if (!copies.has(value)) copies.set(value, Array.isArray(value) ? value.map(copy) : copyNode(value));
    return copies.get(value);
  };
  const copyNode = (node: { kind?: string; value?: unknown; class?: unknown; portable?: unknown }): unknown => {
    if (node.kind === "constant" ? !clonesExactly(node.value) : node.class && returnsObjects) throw NOT_PORTABLE;
    if (node.kind === "constant") return node;
    const unused = node.kind === "aggregator" ? idleSteps : node.portable ? ["fn"] : ["class"];
    const plain: Record<string, unknown> = {};
    for (const [key, item] of Object.entries(node))
      if (!unused.includes(key)) plain[key] = key === "portable" ? item : copy(item);
    return plain;
  };

  try {
    return copy(job) as Job;
  } catch (error) {
    if (error === NOT_PORTABLE) return undefined;
    throw error;
  }
}
