import { ts } from "ts-morph";
import { BIGINT, CALENDAR_DAY, DOUBLE, decimalType, isRefined, STRING } from "../../runtime/schema/build.ts";
import type { NumberKind, ScalarType } from "../../runtime/schema/types.ts";
import { declarationOf, hasFlag, partsOf } from "./checker.ts";

/** From the widest, so that a value with several brands is not checked against the narrowest by accident. */
const BRANDS: readonly (readonly [property: string, kind: NumberKind])[] = [
  ["__clearsetFloat", "float"],
  ["__clearsetInt", "int"],
  ["__clearsetShort", "short"],
  ["__clearsetByte", "byte"],
];

const DECIMAL_BRAND = /^__clearsetDecimal(\d+)$/;

/** What the brand of `type` stores it as, if it has one of ours. */
export function brandOf(type: ts.Type): ScalarType | undefined {
  if (!type.isIntersection()) return undefined;
  if (type.getProperty("__clearsetDay")) return CALENDAR_DAY;
  const places = type.getProperties().flatMap(({ name }) => DECIMAL_BRAND.exec(name)?.[1] ?? []);
  // Places that are not yet chosen leave a plain number, which nothing rounds.
  if (places.length > 0) return places.length === 1 ? decimalType(Number(places[0])) : undefined;
  const kind = BRANDS.find(([property]) => type.getProperty(property))?.[1];
  return kind && { kind };
}

/** Members such as `1 << 2` are made to be combined, so a value need not be one of them. */
function isBitFlag(member: ts.Type): boolean {
  const declaration = declarationOf(member.getSymbol());
  const owner = declaration && ts.isEnumMember(declaration) ? declaration.parent : declaration;
  if (owner === undefined || !ts.isEnumDeclaration(owner)) return false;
  const combining = [ts.SyntaxKind.LessThanLessThanToken, ts.SyntaxKind.BarToken];
  return owner.members.some(
    ({ initializer }) =>
      initializer && ts.isBinaryExpression(initializer) && combining.includes(initializer.operatorToken.kind),
  );
}

function primitiveOf(checker: ts.TypeChecker, type: ts.Type): ScalarType | undefined {
  if (type.isStringLiteral()) return { kind: "string", values: [type.value] };
  if (type.isNumberLiteral()) return isBitFlag(type) ? DOUBLE : { kind: "double", values: [type.value] };
  if (hasFlag(type, ts.TypeFlags.BooleanLiteral)) {
    return { kind: "boolean", values: [checker.isTypeAssignableTo(type, checker.getTrueType())] };
  }
  if (hasFlag(type, ts.TypeFlags.BigIntLiteral)) {
    const { negative, base10Value } = (type as ts.BigIntLiteralType).value;
    return { kind: "bigint", values: [BigInt(`${negative ? "-" : ""}${base10Value}`)] };
  }
  if (hasFlag(type, ts.TypeFlags.StringLike)) return STRING;
  if (hasFlag(type, ts.TypeFlags.NumberLike)) return DOUBLE;
  return hasFlag(type, ts.TypeFlags.BigInt) ? BIGINT : undefined;
}

/** A primitive, a literal or an enum's member, with or without brands. Not for unions. */
export function scalarOf(checker: ts.TypeChecker, type: ts.Type): ScalarType | undefined {
  for (const part of partsOf(type)) {
    const scalar = primitiveOf(checker, part);
    if (scalar === undefined) continue;
    const brand = brandOf(type);
    if (brand && isRefined(brand)) return brand.kind === scalar.kind ? brand : scalar;
    return brand && scalar.kind === "double" ? { ...scalar, ...brand } : scalar;
  }
  return undefined;
}
