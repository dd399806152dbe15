import { ts } from "ts-morph";
import type { FileContext } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS } from "../diagnostics/lambdas.ts";
import { TYPE_DIAGNOSTICS } from "../diagnostics/types.ts";
import type { Diagnostic } from "../result.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { addArguments, bringsEncoder, isUntypedRead } from "./marks.ts";
import { type Slot, slotsFor, type TaggedCall } from "./recognize.ts";
import { noteOnGivenEncoder, resultCode } from "./result.ts";
import { reportTypeError } from "./type-errors.ts";

/** The `X` of a parameter whose type is `Encoder<X>`. */
function encodedType(slot: Slot, { checker }: Resolver): ts.Type {
  const encoder = checker.getNonNullableType(slot.type());
  const [encoded] = encoder.aliasTypeArguments ?? checker.getTypeArguments(encoder as ts.TypeReference);
  if (encoded === undefined) throw new Error(`the parameter ${slot.parameter} is not an Encoder`);
  return encoded;
}

/** The codes of the errors that the plan can settle, since it knows the columns of a DataFrame. */
const UNTYPED: readonly string[] = [TYPE_DIAGNOSTICS.any.code, TYPE_DIAGNOSTICS.unknown.code];

function encoderCode(call: TaggedCall, slot: Slot, file: FileContext): string | undefined {
  const type = encodedType(slot, file.resolver);
  const { code, diagnostics } = file.encoders.encoder(file.wrapType(type), file.wrapNode(call.node));
  const isForResults = slot === slotsFor(call, "supply").at(-1);
  if (code !== undefined) return isForResults ? resultCode(call, type, code, file) : code;
  const isUntyped = diagnostics.every((each) => UNTYPED.includes(each.code));
  // A call that does not type-check has no types to speak of.
  const isUnresolved = diagnostics.some((each) => each.code === TYPE_DIAGNOSTICS.unresolved.code);
  if ((isUntyped || isUnresolved) && reportTypeError(call, file)) return undefined;
  const settled = isUntyped && isForResults ? resultCode(call, type, undefined, file) : undefined;
  if (settled === undefined) file.diagnostics.push(...diagnostics);
  return settled;
}

/** Passes an encoder for each parameter that is tagged `supply`, and that the caller has left out. */
export function supplyEncoders(call: TaggedCall, file: FileContext): void {
  if (isUntypedRead(call)) return;
  const { node, method } = call;
  const given = node.arguments;
  const missing = slotsFor(call, "supply").filter(
    ({ index }) => index >= given.filter((arg) => !ts.isSpreadElement(arg)).length,
  );
  if (missing.length === 0) noteOnGivenEncoder(call, file);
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
  for (const slot of missing) texts[slot.index - given.length] = encoderCode(call, slot, file);
  if (texts.some((text) => text !== undefined)) addArguments(node, texts, file);
}
