import { ts } from "ts-morph";
import type { ClassInfo } from "../../runtime/schema/types.ts";
import { descendants } from "../syntax/nodes.ts";
import { declarationOf, hasModifier } from "./checker.ts";
import { orderedProperties } from "./field-order.ts";

export interface ClassMembers extends Pick<ClassInfo, "parameters" | "targets"> {
  /** The properties that hold an instance's state. */
  readonly stored: readonly ts.Symbol[];
  /** What would be lost, each as a clause. */
  readonly losses: readonly string[];
}

const isSecret = (property: ts.Symbol): boolean => {
  const declaration = declarationOf(property);
  const name = declaration && ts.getNameOfDeclaration(declaration);
  return name !== undefined && ts.isPrivateIdentifier(name);
};

const isHidden = (property: ts.Symbol): boolean =>
  hasModifier(declarationOf(property), ts.ModifierFlags.NonPublicAccessibilityModifier);
const isAutoAccessor = (property: ts.Symbol): boolean =>
  hasModifier(declarationOf(property), ts.ModifierFlags.Accessor);
const isData = (property: ts.Symbol): boolean =>
  (property.flags & ts.SymbolFlags.Property) !== 0 || isAutoAccessor(property);
const getterOf = (property: ts.Symbol): ts.GetAccessorDeclaration | undefined =>
  property.declarations?.find(ts.isGetAccessor);
const hasSetter = (property: ts.Symbol): boolean => property.declarations?.some(ts.isSetAccessor) ?? false;
const inDeclarationFile = (property: ts.Symbol): boolean =>
  declarationOf(property)?.getSourceFile().isDeclarationFile ?? false;

/** The `name` of `this.name`. */
function ownMember(node: ts.Node | undefined): string | undefined {
  const isOwn = node && ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? node.name.text : undefined;
}

/** The member that a getter does nothing but return. */
function returnedMember({ body }: ts.GetAccessorDeclaration): string | undefined {
  const [statement] = body?.statements ?? [];
  return statement && ts.isReturnStatement(statement) ? ownMember(statement.expression) : undefined;
}

/** The parameter that the constructor of `owner` assigns, unchanged, to `this[member]`. */
function parameterAssignedTo(owner: ts.Node | undefined, member: string): string | undefined {
  const statements =
    owner && ts.isClassLike(owner) ? owner.members.filter(ts.isConstructorDeclaration).at(-1)?.body?.statements : [];
  for (const statement of statements ?? []) {
    const assignment = ts.isExpressionStatement(statement) ? statement.expression : statement;
    if (!ts.isBinaryExpression(assignment) || assignment.operatorToken.kind !== ts.SyntaxKind.EqualsToken) continue;
    if (ownMember(assignment.left) === member && ts.isIdentifier(assignment.right)) return assignment.right.text;
  }
  return undefined;
}

/** For each accessor that is a field, the private members that it stands for. One that is only derived is left out. */
function accessorFields(properties: readonly ts.Symbol[]): Map<ts.Symbol, ts.Symbol[]> {
  const unclaimed = new Map(
    properties.filter((each) => isData(each) && (isHidden(each) || isSecret(each))).map((each) => [each.name, each]),
  );
  const accessors = properties.filter((each) => getterOf(each) && !isHidden(each) && !isSecret(each));
  const fields = new Map<ts.Symbol, ts.Symbol[]>();
  const claim = (accessor: ts.Symbol, names: readonly (string | undefined)[]): void => {
    const backing = names.flatMap((name) => unclaimed.get(name ?? "") ?? []);
    for (const { name } of backing) unclaimed.delete(name);
    if (backing.length > 0) fields.set(accessor, backing);
  };

  for (const accessor of [...accessors.filter(hasSetter), ...accessors]) {
    if (!fields.has(accessor)) claim(accessor, [returnedMember(getterOf(accessor) as ts.GetAccessorDeclaration)]);
  }
  for (const accessor of accessors.filter((each) => hasSetter(each) && !fields.has(each))) {
    const read = [...descendants(getterOf(accessor) as ts.Node)].flatMap((node) => ownMember(node) ?? []);
    claim(accessor, [`_${accessor.name}`, ...read.filter((name) => name.startsWith("#"))]);
    // Its state is out of sight: in a declaration file, or in a WeakMap.
    if (read.length === 0 && !fields.has(accessor)) fields.set(accessor, []);
  }
  return fields;
}

/** A `#private` field that the constructor restores by itself: one with an initializer, and no value in it to change. */
function isConstant(checker: ts.TypeChecker, property: ts.Symbol): boolean {
  const declaration = declarationOf(property) as ts.PropertyDeclaration;
  const type = checker.getTypeOfSymbol(property);
  const isFixed = type.getCallSignatures().length > 0 || !(type.flags & ts.TypeFlags.Object);
  return declaration.initializer !== undefined && hasModifier(declaration, ts.ModifierFlags.Readonly) && isFixed;
}

function constructorParameters(checker: ts.TypeChecker, type: ts.Type): ts.ParameterDeclaration[] {
  const signatures = checker.getTypeOfSymbol(type.symbol).getConstructSignatures();
  const shortest = [...signatures].sort((a, b) => a.parameters.length - b.parameters.length)[0];
  return shortest?.parameters.flatMap((parameter) => parameter.declarations?.find(ts.isParameter) ?? []) ?? [];
}

/** Which of a class's members are stored, and how a decoded instance gets them back. */
export function classMembers(checker: ts.TypeChecker, type: ts.Type): ClassMembers {
  const properties = orderedProperties(checker, type);
  const accessors = accessorFields(properties);
  const backing = new Set([...accessors.values()].flat());
  const needsConstructor = properties.some((each) => isSecret(each) || isAutoAccessor(each));
  const parameters = needsConstructor ? constructorParameters(checker, type) : [];
  const parameterNames = parameters.map((parameter) => parameter.name.getText());
  // A declaration file shows no bodies, so there a getter named after a parameter is taken to return it.
  for (const each of properties) {
    if (getterOf(each) && inDeclarationFile(each) && parameterNames.includes(each.name))
      accessors.set(each, accessors.get(each) ?? []);
  }

  const stored = properties.filter(
    (each) => accessors.has(each) || (isData(each) && !isSecret(each) && !backing.has(each)),
  );
  const losses = properties
    .filter((each) => isData(each) && !backing.has(each))
    .flatMap((each) => {
      if (isSecret(each))
        return inDeclarationFile(each) || isConstant(checker, each) ? [] : `no getter and setter reach ${each.name}`;
      const isUntyped =
        isHidden(each) && inDeclarationFile(each) && !(declarationOf(each) as ts.PropertyDeclaration).type;
      return isUntyped ? `its declaration file hides the type of ${each.name}` : [];
    });

  const parameterFor = (field: ts.Symbol): string | undefined => {
    const [member = field] = accessors.get(field) ?? [];
    const assigned = parameterAssignedTo(declarationOf(member)?.parent, member.name);
    const mayGoByName = !getterOf(field) || hasSetter(field) || inDeclarationFile(field);
    return [assigned, mayGoByName ? field.name : undefined].find((name) => name && parameterNames.includes(name));
  };
  const passed = parameters.map((parameter, index) => {
    const field = stored.find((each) => parameterFor(each) === parameterNames[index]);
    if (!field && !parameter.dotDotDotToken && !checker.isOptionalParameter(parameter)) {
      losses.push(`no field matches its constructor's parameter ${parameterNames[index]}`);
    }
    return field?.name ?? null;
  });

  const targets: [string, string | null][] = [];
  for (const [accessor, [member]] of accessors) {
    // Going around the setter restores the state exactly, and needs no other field to be there first.
    if (member && !isSecret(member) && returnedMember(getterOf(accessor) as ts.GetAccessorDeclaration))
      targets.push([accessor.name, member.name]);
    else if (hasSetter(accessor)) continue;
    else if (passed.includes(accessor.name)) targets.push([accessor.name, null]);
    else if (!member || !isConstant(checker, member))
      losses.push(`${accessor.name} has no setter, and the constructor does not simply assign it`);
    else targets.push([accessor.name, null]);
  }
  return { stored, losses, ...(needsConstructor && { parameters: passed }), ...(targets.length > 0 && { targets }) };
}
