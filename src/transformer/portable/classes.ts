import { ts } from "ts-morph";
import { hasModifier, isDecorated, keyOf } from "../syntax/nodes.ts";
import { begin, callUnknown, frameFor, giveUp } from "./calls.ts";
import { evaluate } from "./expressions.ts";
import { write } from "./heap.ts";
import { codeOf, make, type Place } from "./proof.ts";
import { CONSTRUCTORS, isErrorClass } from "./standard/globals.ts";
import { run } from "./statements.ts";
import {
  type Arguments,
  argumentsFrom,
  type Code,
  type Frame,
  type Made,
  NOTHING,
  PRIMITIVES,
  UNNAMED,
  union,
  type Values,
} from "./values.ts";
import { readVariable } from "./variables.ts";

type ClassCode = Code & { readonly node: ts.ClassLikeDeclaration };

const isClass = (value: Values[number]): value is ClassCode => value.kind === "code" && ts.isClassLike(value.node);
const isStatic = (member: ts.ClassElement): boolean => hasModifier(member, ts.ModifierFlags.Static);
const nameOf = ({ name }: ts.ClassElement): string | undefined =>
  name && (ts.isPrivateIdentifier(name) ? name.text : keyOf(name));

function methodsOf({ node, frame }: Code, name: string | undefined, wantsStatic: boolean): Code[] {
  return (ts.isClassLike(node) ? node.members : []).flatMap((member) => {
    const hasCode = (ts.isMethodDeclaration(member) || ts.isAccessor(member)) && member.body !== undefined;
    const isNamed = name === undefined || nameOf(member) === name;
    return hasCode && isNamed && isStatic(member) === wantsStatic ? [codeOf(member, frame)] : [];
  });
}

/** The methods and accessors that an instance has under `name`, or under any name. Those that are overridden count too. */
export function membersOf({ classes = [] }: Made, name: string | undefined): Code[] {
  return classes.flatMap((code) => methodsOf(code, name, false));
}

/** A static method or constant. Any other property of a class or function is state that any code can change. */
export function staticValue(code: Code, name: string | undefined): Values | undefined {
  if (name === undefined || !isClass(code)) return undefined;
  const methods = methodsOf(code, name, true);
  if (methods.length > 0) return methods.every(({ node }) => ts.isMethodDeclaration(node)) ? methods : undefined;
  const { resolver } = code.frame.proof;
  const field = code.node.members.find((member) => isStatic(member) && nameOf(member) === name);
  const isConstant =
    field && hasModifier(field, ts.ModifierFlags.Readonly) && resolver.isPrimitive(resolver.typeOf(field));
  return isConstant ? [code.frame.proof.outer] : undefined;
}

function baseOf({ node, frame }: ClassCode): Values {
  const clause = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  return evaluate(clause?.types[0].expression, frame);
}

/** Follows what runs as the class is declared. */
export function defineClass(node: ts.ClassLikeDeclaration, frame: Frame): Values {
  const code = codeOf(node, frame) as ClassCode;
  const isKnown = (base: Values[number]): boolean =>
    isClass(base) || (base.kind === "standard" && isErrorClass(base.name));
  if (isDecorated(node) || !baseOf(code).every(isKnown)) giveUp({ node: node.heritageClauses?.[0] ?? node, frame });
  for (const member of node.members) {
    const isPlain = member.name ? nameOf(member) !== undefined : !ts.isClassStaticBlockDeclaration(member);
    if (!isPlain || isDecorated(member)) giveUp({ node: member, frame });
    else if (ts.isPropertyDeclaration(member) && isStatic(member)) evaluate(member.initializer, frame);
  }
  return [code];
}

function lineage(code: ClassCode): Code[] {
  const found = new Set([code]);
  for (const each of found) for (const base of baseOf(each).filter(isClass)) found.add(base);
  return [...found];
}

function initializeFields({ node }: ClassCode, frame: Frame): void {
  const self = [...frame.self];
  const parameters = node.members.filter(ts.isConstructorDeclaration).flatMap((each) => [...each.parameters]);
  for (const member of [...parameters, ...node.members]) {
    const at = { node: member, frame };
    if (ts.isParameterPropertyDeclaration(member, member.parent)) {
      write(self, member.name.text, readVariable(member.name, frame), at);
    } else if (ts.isPropertyDeclaration(member) && !isStatic(member) && member.initializer) {
      const name = nameOf(member) ?? UNNAMED;
      for (const instance of self) if (instance.kind === "made" && name !== UNNAMED) instance.own.add(name);
      write(self, name, evaluate(member.initializer, frame), at);
    }
  }
}

/** Runs the constructor of `base` on `self`. Gives what else it may return. */
function initialize(base: Values[number], self: Values, args: Arguments, at: Place): Values {
  if (!isClass(base)) {
    write(self, UNNAMED, union(PRIMITIVES, CONSTRUCTORS.get("Error")?.({ ...at, self: NOTHING, args }) ?? NOTHING), at);
    return NOTHING;
  }
  const frame = frameFor(base, at);
  const own = base.node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  if (begin(frame, own, self, args)) {
    initializeFields(base, frame);
    if (own?.body) run(own.body, frame);
  }
  const inherited = own ? [] : baseOf(base).map((each) => initialize(each, self, args, at));
  return union(frame.results, ...inherited);
}

/** `super(...)`, in the frame of a constructor. */
export function initializeBase(self: Values, args: Arguments, at: Place): Values {
  const { node, parent } = at.frame;
  if (!ts.isClassLike(node) || parent === undefined) return giveUp(at);
  const returned = baseOf(codeOf(node, parent) as ClassCode).flatMap((base) => initialize(base, self, args, at));
  return returned.length > 0 ? giveUp(at) : self;
}

export function construct(classes: Values, args: Arguments, at: Place): Values {
  const made = classes.map((value): Values => {
    if (isClass(value)) {
      const instance = make(at, `${value.node.getSourceFile().fileName}:${value.node.pos}`);
      instance.classes = [...new Set([...(instance.classes ?? []), ...lineage(value)])];
      return union([instance], initialize(value, [instance], args, at));
    }
    const model = value.kind === "standard" ? CONSTRUCTORS.get(value.name) : undefined;
    if (model) return model({ ...at, self: NOTHING, args });
    return value.kind === "primitive" ? NOTHING : callUnknown([value], { listed: [argumentsFrom(args, 0)] }, at);
  });
  return union(...made);
}
