import { ts } from "ts-morph";
import type { FileContext } from "../context.ts";
import { changesArgument } from "../origins/writes.ts";
import type { Resolver } from "../syntax/resolver.ts";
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

/** Whether an argument is sure to be options that hold an encoder. */
export function bringsEncoder(arg: ts.Expression, resolver: Resolver): boolean {
  const { checker } = resolver;
  const property = checker.getPropertyOfType(resolver.typeOf(arg), "encoder");
  // A Dataset has a getter of that name, and a new column may be called so too.
  if (property === undefined || property.flags & (ts.SymbolFlags.Optional | ts.SymbolFlags.GetAccessor)) return false;
  return checker.getTypeOfSymbol(property).getProperty("decodeMany") !== undefined;
}

export const isUntypedRead = (call: TaggedCall): boolean =>
  call.node.typeArguments === undefined && slotsFor(call, "untyped").length > 0;

/** When each mark is due. */
const MARKS: Readonly<Record<string, (call: TaggedCall, slot: Slot, file: FileContext) => boolean>> = {
  // Without it, a read cannot tell whether no type was given or no compiler ran.
  untyped: (call, { args }, { resolver }) => isUntypedRead(call) && !args.some((arg) => bringsEncoder(arg, resolver)),
  changesRow: (_, slot, { resolver }) =>
    functionsPassed(slot, resolver).some(({ node }) => changesArgument(node, resolver)),
};

/** For a last parameter that is tagged with a mark's name, passes that name after it. */
export function addMarks(call: TaggedCall, file: FileContext): void {
  const given = call.node.arguments;
  for (const slot of slotsFor(call, ...Object.keys(MARKS))) {
    if (given.length > slot.index + 1 || given.some(ts.isSpreadElement) || !MARKS[slot.action](call, slot, file))
      continue;
    addArguments(call.node, [...Array(slot.index + 1 - given.length), JSON.stringify(slot.action)], file);
  }
}
