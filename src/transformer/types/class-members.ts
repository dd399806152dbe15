import { ts } from "ts-morph";
import type { ClassInfo } from "../../runtime/schema/types.ts";
import { declarationOf, hasFlag, hasModifier, isPublic, isSecret } from "./checker.ts";
import {
  accessorFields,
  getterOf,
  hasSetter,
  isAutoAccessor,
  isData,
  ownMember,
  returnedMember,
} from "./class-accessors.ts";
import { orderedProperties } from "./field-order.ts";

export interface ClassMembers extends Pick<ClassInfo, "parameters" | "targets"> {
  /** The names of the properties that are stored. */
  readonly stored: ReadonlySet<string>;
  /** What could not be restored, each as a clause. */
  readonly losses: readonly string[];
}

const inDeclarationFile = (property: ts.Symbol): boolean =>
  declarationOf(property)?.getSourceFile().isDeclarationFile ?? false;

/** A declaration file gives a private member's name, but not its type, nor even whether it is a method. */
function isUntyped(property: ts.Symbol): boolean {
  return (
    !isPublic(property) && inDeclarationFile(property) && !(declarationOf(property) as ts.PropertyDeclaration).type
  );
}

/** A `#private` field that the constructor restores by itself: it has an initializer, and nothing in it can change. */
function isConstant(checker: ts.TypeChecker, property: ts.Symbol): boolean {
  const declaration = declarationOf(property) as ts.PropertyDeclaration;
  const type = checker.getTypeOfSymbol(property);
  const isFixed = type.getCallSignatures().length > 0 || !hasFlag(type.getNonNullableType(), ts.TypeFlags.Object);
  return declaration.initializer !== undefined && hasModifier(declaration, ts.ModifierFlags.Readonly) && isFixed;
}

function constructorParameters(checker: ts.TypeChecker, type: ts.Type): ts.ParameterDeclaration[] {
  const signatures = checker.getTypeOfSymbol(type.symbol).getConstructSignatures();
  const [shortest] = signatures.toSorted((a, b) => a.parameters.length - b.parameters.length);
  return shortest?.parameters.flatMap((parameter) => parameter.declarations?.find(ts.isParameter) ?? []) ?? [];
}

/** The parameter that the constructor of its class assigns, unchanged, to `member`. */
function parameterAssignedTo(member: ts.Symbol): string | undefined {
  const owner = declarationOf(member)?.parent;
  const body = owner && ts.isClassLike(owner) ? owner.members.findLast(ts.isConstructorDeclaration)?.body : undefined;
  for (const statement of body?.statements ?? []) {
    const assignment = ts.isExpressionStatement(statement) ? statement.expression : statement;
    if (!ts.isBinaryExpression(assignment) || assignment.operatorToken.kind !== ts.SyntaxKind.EqualsToken) continue;
    if (ownMember(assignment.left) === member.name && ts.isIdentifier(assignment.right)) return assignment.right.text;
  }
  return undefined;
}

/** Whether `field` is the value for a parameter. A like name is enough if the field is assigned afterwards anyway. */
function isArgumentFor(parameter: string, field: ts.Symbol, backing: ts.Symbol | undefined): boolean {
  const mayGoByName = !getterOf(field) || hasSetter(field) || inDeclarationFile(field);
  return parameterAssignedTo(backing ?? field) === parameter || (mayGoByName && field.name === parameter);
}

/** Which of a class's members are stored, and how a decoded instance gets them back. */
export function classMembers(checker: ts.TypeChecker, type: ts.Type): ClassMembers {
  const properties = orderedProperties(checker, type);
  const needsConstructor = properties.some((each) => isSecret(each) || isAutoAccessor(each));
  const parameters = needsConstructor ? constructorParameters(checker, type) : [];
  const accessors = accessorFields(properties);
  // A declaration file shows no bodies, so there a getter named after a parameter is taken to return it.
  for (const getter of properties.filter((each) => getterOf(each) && inDeclarationFile(each) && !accessors.has(each))) {
    if (parameters.some(({ name }) => name.getText() === getter.name)) accessors.set(getter, []);
  }

  const backing = new Set([...accessors.values()].flat());
  const losses: string[] = [];
  const stored = [...accessors.keys()];
  for (const member of properties.filter((each) => isData(each) && !backing.has(each))) {
    if (isSecret(member)) {
      if (!inDeclarationFile(member) && !isConstant(checker, member))
        losses.push(`no getter and setter reach ${member.name}`);
    } else if (isUntyped(member)) losses.push(`its declaration file hides the type of ${member.name}`);
    else stored.push(member);
  }

  const passed = parameters.map((parameter) => {
    const name = parameter.name.getText();
    const field = stored.find((each) => isArgumentFor(name, each, accessors.get(each)?.[0]));
    const isNeeded = !parameter.dotDotDotToken && !checker.isOptionalParameter(parameter);
    if (isNeeded && !field) losses.push(`no field matches its constructor's parameter ${name}`);
    return field?.name ?? null;
  });

  const targets: [field: string, property: string | null][] = [];
  for (const [accessor, [member]] of accessors) {
    const { name } = accessor;
    // Going around the setter restores the state exactly, and needs no other field to be there first.
    if (member && !isSecret(member) && returnedMember(accessor)) targets.push([name, member.name]);
    else if (hasSetter(accessor)) targets.push([name, name]);
    else if (passed.includes(name) || (member && isConstant(checker, member))) targets.push([name, null]);
    else losses.push(`${name} has no setter, and the constructor does not simply assign it`);
  }

  return {
    stored: new Set(stored.map((each) => each.name)),
    losses,
    parameters: needsConstructor ? passed : undefined,
    targets: targets.length > 0 ? targets : undefined,
  };
}
