import type { ts } from "ts-morph";
import type { Path } from "../../runtime/expression/nodes.ts";
import type { References } from "../lift/stand-ins.ts";
import type { Refusal } from "./obstacle.ts";

/** The code that reads something at the place where the function is passed. */
export type Reach = (references: References) => string;

/** Data, which is read and copied as each action starts. */
export interface Captured {
  readonly kind: "captured";
  readonly variable: ts.Symbol | string;
  readonly name: string;
  readonly reach: Reach;
  /** The part that this use reads. */
  readonly path: Path;
  /** No closure can change it. */
  readonly isStable: boolean;
  /** Nothing can change it. */
  readonly isConstant: boolean;
}

export type Shippable =
  | ts.FunctionDeclaration
  | ts.ClassDeclaration
  | ts.EnumDeclaration
  | ts.VariableDeclaration
  | ts.ExportAssignment
  /** A private member of the class whose code passes the function. */
  | ts.MethodDeclaration
  | ts.PropertyDeclaration;

/** A declaration whose text is shipped, and runs again on each thread. */
export interface Declared {
  readonly kind: "declared";
  readonly symbol: ts.Symbol;
  readonly node: Shippable;
  /** The statements that finish it, such as a loop that fills a table. They are shipped too. */
  readonly setUp: readonly ts.Statement[];
  /** The functions that do more with it than read it in place. The proof must show that they leave it alone. */
  readonly witnesses: readonly ts.FunctionLikeDeclaration[];
}

/** An export of a package or of one of Node's modules. */
export interface Imported {
  readonly kind: "imported";
  readonly specifier: string;
  /** The export's name; "*" for all of them, and "=" for what `require` gives. */
  readonly name: string;
  readonly importer: ts.SourceFile;
  readonly setUp: readonly ts.Statement[];
}

/** How shipped code gets what a name outside it means. */
export type Link =
  | Captured
  | Declared
  | Imported
  | Refusal
  /** One of our own functions, such as `dayOf`, which every thread has. */
  | { readonly kind: "builtin"; readonly name: string }
  | { readonly kind: "global"; readonly name: string }
  | { readonly kind: "literal"; readonly code: string };
