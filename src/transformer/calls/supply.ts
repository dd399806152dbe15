import { ts } from "ts-morph";
import type { FileContext } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS } from "../diagnostics/lambdas.ts";
import type { Diagnostic } from "../result.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { type Slot, slotsFor, type TaggedCall } from "./recognize.ts";

/** The `X` of a parameter whose type is `Encoder<X>`. */
function encodedType(slot: Slot, { checker }: Resolver): ts.Type {
  const encoder = checker.getNonNullableType(slot.type());
  const [encoded] = encoder.aliasTypeArguments ?? checker.getTypeArguments(encoder as ts.TypeReference);
  if (encoded === undefined) throw new Error(`the parameter ${slot.parameter} is not an Encoder`);
  return encoded;
}

/** Whether an argument is sure to be options that hold an encoder. */
function bringsEncoder(arg: ts.Expression, resolver: Resolver): boolean {
  const property = resolver.checker.getPropertyOfType(resolver.typeOf(arg), "encoder");
  return property !== undefined && !(property.flags & ts.SymbolFlags.Optional);
}

/** Passes an encoder for each parameter that is tagged `supply`, and that the caller has left out. */
export function supplyEncoders(call: TaggedCall, file: FileContext): void {
  const { node, method } = call;
  const given = node.arguments;
  const missing = slotsFor(call, "supply").filter(
    ({ index }) => index >= given.filter((arg) => !ts.isSpreadElement(arg)).length,
  );
  if (missing.length === 0 || given.some((arg) => !ts.isFunctionLike(arg) && bringsEncoder(arg, file.resolver))) return;
  // That a promise has no encoder would only repeat the error about the function.
  const isAsync = ({ code, start }: Diagnostic): boolean =>
    code === CALL_ERRORS.asyncFunction.code && given.pos <= start && start < given.end;
  if (file.diagnostics.some(isAsync)) return;
  if (given.some(ts.isSpreadElement)) {
    file.diagnostics.push(errorAt(node, CALL_ERRORS.spreadArguments, `\`${method}\``));
    return;
  }
  const texts: (string | undefined)[] = [];
  for (const slot of missing) {
    const type = file.wrapType(encodedType(slot, file.resolver));
    const { code, diagnostics } = file.encoders.encoder(type, file.wrapNode(node));
    file.diagnostics.push(...diagnostics);
    if (code !== undefined) texts[slot.index - given.length] = code;
  }
  if (texts.length === 0) return;
  file.edits.push({
    kind: "arguments",
    start: node.getStart(),
    end: node.end,
    insertAt: given.at(-1)?.end ?? given.pos,
    hasArguments: given.length > 0,
    texts: Array.from(texts, (text) => text ?? "undefined"),
  });
}
