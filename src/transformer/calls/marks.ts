import { ts } from "ts-morph";
import type { FileContext } from "../context.ts";
import { changesArgument } from "../origins/writes.ts";
import { functionsPassed } from "./passed.ts";
import { type Slot, slotsFor, type TaggedCall } from "./recognize.ts";

/** Adds `texts` after the arguments that the call has. A gap among them is `undefined`. */
export function addArguments(call: ts.CallExpression, texts: readonly (string | undefined)[], file: FileContext): void {
  const given = call.arguments;
  file.edits.push({
    kind: "arguments",
    start: call.getStart(),
    end: call.end,
    insertAt: given.at(-1)?.end ?? given.pos,
    hasArguments: given.length > 0,
    texts: Array.from(texts, (text) => text ?? "undefined"),
  });
}

/** When each mark is due. */
const MARKS: Readonly<Record<string, (slot: Slot, file: FileContext) => boolean>> = {
  // Without it, a read cannot tell whether no type was given or no compiler ran.
  untyped: () => true,
  changesRow: (slot, { resolver }) =>
    functionsPassed(slot, resolver).some(({ node }) => changesArgument(node, resolver)),
};

/** For a last parameter that is tagged with a mark's name, passes that name after it. */
export function addMarks(call: TaggedCall, file: FileContext): void {
  const given = call.node.arguments;
  for (const slot of slotsFor(call, ...Object.keys(MARKS))) {
    if (given.length > slot.index + 1 || given.some(ts.isSpreadElement) || !MARKS[slot.action](slot, file)) continue;
    addArguments(call.node, [...Array(slot.index + 1 - given.length), JSON.stringify(slot.action)], file);
  }
}
