import { ts } from "ts-morph";
import { type FunctionNode, hasModifier, isDecorated, parametersOf } from "../syntax/nodes.ts";
import { membersOf } from "./classes.ts";
import { evaluate } from "./expressions.ts";
import { collection, consume, look, reachable, read, stored } from "./heap.ts";
import { bindName } from "./patterns.ts";
import { enter, type Place } from "./proof.ts";
import { FUNCTIONS } from "./standard/globals.ts";
import { METHODS } from "./standard/methods.ts";
import { run } from "./statements.ts";
import {
  type Arguments,
  argumentAt,
  argumentsFrom,
  type Code,
  type Frame,
  listOf,
  NOTHING,
  union,
  type Value,
  type Values,
} from "./values.ts";

/** Each call site has a frame of its own, so that a helper's callers are not mixed up. */
export function frameFor(code: Code, { node, frame: { proof, phase } }: Place): Frame {
  const byPhase = code.frames.get(node) ?? {};
  code.frames.set(node, byPhase);
  byPhase[phase] ??= proof.frame(code.node, phase, code.frame);
  return byPhase[phase];
}

/** Adds a call's arguments to the frame. Gives whether its code is due, and then has bound its parameters. */
export function begin(frame: Frame, fn: ts.SignatureDeclaration | undefined, self: Values, args: Arguments): boolean {
  const parameters = fn ? parametersOf(fn) : [];
  frame.proof.add(frame.self, self);
  for (const [index, { dotDotDotToken }] of parameters.entries()) {
    frame.proof.addAt(frame.passed, index, dotDotDotToken ? argumentsFrom(args, index) : argumentAt(args, index));
  }
  if (!enter(frame)) return false;
  for (const [index, node] of parameters.entries()) {
    const passed = union(frame.passed.get(index) ?? NOTHING, evaluate(node.initializer, frame));
    bindName(node.name, node.dotDotDotToken ? collection(passed, { node, frame }) : passed, frame);
  }
  return true;
}

function invokeCode(code: Code, self: Values, args: Arguments, at: Place): Values {
  if (ts.isClassLike(code.node)) return NOTHING;
  const node = code.node as FunctionNode;
  const frame = frameFor(code, at);
  if (begin(frame, node, self, args)) {
    if (hasModifier(node, ts.ModifierFlags.Async) || isDecorated(node)) giveUp({ node, frame });
    if (ts.isBlock(node.body)) run(node.body, frame);
    else frame.proof.add(frame.results, evaluate(node.body, frame));
  }
  // A generator's results include what it yields.
  return node.asteriskToken ? collection([...frame.results], { node, frame }, "", "iterator") : [...frame.results];
}

/** For syntax that is not followed. */
export function giveUp({ node, frame: { proof } }: Place): Values {
  proof.refuse("syntax", node);
  proof.isBlind = true;
  return [proof.outer];
}

/** Hands `values` to code that cannot be seen, which may read or change all of them and call their functions. */
export function expose(values: Values, at: Place): Values {
  const { proof } = at.frame;
  const outer = [proof.outer];
  const pending = new Set(reachable(values));
  for (const value of pending) {
    if (value.kind === "given" && value.owner === "handed") proof.changesArguments = true;
    if (value.kind === "made") for (const member of membersOf(value, undefined)) pending.add(member);
    if (value.kind !== "code") continue;
    for (const result of reachable(invokeCode(value, outer, { listed: [], rest: outer }, at))) pending.add(result);
  }
  consume([...pending], at);
  return outer;
}

function calleeOf({ node }: Place): ts.Node {
  return ts.isCallExpression(node) || ts.isNewExpression(node) ? node.expression : node;
}

export function callUnknown(self: Values, args: Arguments, at: Place): Values {
  at.frame.proof.refuse("unknownFunction", calleeOf(at));
  return expose(union(self, argumentsFrom(args, 0)), at);
}

function invokeOne(callee: Value, self: Values, args: Arguments, at: Place): Values {
  at.frame.proof.step();
  if (callee.kind === "code") return invokeCode(callee, self, args, at);
  if (callee.kind === "vouched") return expose(union(self, argumentsFrom(args, 0)), at);
  if (callee.kind === "made" || callee.kind === "primitive") return NOTHING;
  const model = callee.kind === "standard" ? FUNCTIONS.get(callee.name) : undefined;
  return model ? model({ ...at, self: NOTHING, args }) : callUnknown(self, args, at);
}

export function invoke(callees: Values, self: Values, args: Arguments, at: Place): Values {
  return union(...callees.map((callee) => invokeOne(callee, self, args, at)));
}

/** The functions that `receiver` has under `name`, and whether the standard method of that name may run instead. */
function lookUp(receiver: Value, name: string, at: Place): [callees: Values, mayBeStandard: boolean] {
  if (receiver.kind === "given" || receiver.kind === "outerPrimitive") return [NOTHING, true];
  if (receiver.kind === "primitive") return [NOTHING, name in String.prototype || name in Number.prototype];
  if (receiver.kind === "inherited") return [NOTHING, name in Function.prototype];
  const callee = { ...at, node: calleeOf(at) };
  if (receiver.kind !== "made") return [read([receiver], name, callee), false];
  const members = membersOf(receiver, name);
  const gotten = members.some(({ node }) => ts.isGetAccessor(node)) ? read([receiver], name, callee) : members;
  const unnamed = stored(receiver, name).filter(({ kind }) => kind === "code" || kind === "vouched");
  const callees = union(gotten, receiver.fields.get(name) ?? NOTHING, unnamed);
  const isOwn = members.length > 0 || receiver.own.has(name);
  return [callees, !isOwn && (METHODS.has(name) || callees.length === 0)];
}

/** Calls the method `name`. A standard one is known by its name alone, since the receiver's type may be a lie. */
export function invokeMethod(receivers: Values, name: string, args: Arguments, at: Place): Values {
  const found = receivers.map((receiver) => lookUp(receiver, name, at));
  const results = found.map(([callees], index) => invoke(callees, [receivers[index]], args, at));
  const self = receivers.filter((_, index) => found[index][1]);
  if (self.length === 0) return union(...results);
  look(self);
  return union(...results, METHODS.get(name)?.({ ...at, self, args }) ?? callUnknown(self, args, at));
}

export const callWith = (callees: Values, at: Place, ...args: Values[]): Values =>
  invoke(callees, NOTHING, listOf(...args), at);
