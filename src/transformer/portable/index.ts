// Decides whether a function that is not lifted can run on any thread, and if so ships it.
//
// The proof follows the function and its helpers over sets of possible values (a points-to analysis, with a frame for
// each call site), again and again until the sets stop growing. It allows only the syntax in statements.ts and
// expressions.ts and the built-ins in standard/, and refuses a write unless all that it may reach was made in the call
// or handed over. The same sets say which fields of the rows are read. outside.ts decides how each free name travels.
import { ts } from "ts-morph";
import type { PortableSource } from "../../runtime/expression/lambda.ts";
import type { Path } from "../../runtime/expression/nodes.ts";
import type { FileContext } from "../context.ts";
import { describeFailure } from "../diagnostics/entry.ts";
import type { SettledTest } from "../lift/split.ts";
import type { Obstacle } from "../result.ts";
import { invoke } from "./calls.ts";
import { evaluate } from "./expressions.ts";
import { collection, consume, itemsOf, outlivesCall, reachable } from "./heap.ts";
import { obstacleOf, type Refusal, refusal } from "./obstacle.ts";
import { Outside } from "./outside.ts";
import { codeOf, Proof } from "./proof.ts";
import { ship } from "./ship.ts";
import { given, listOf, NOTHING, pathsRead, type Values } from "./values.ts";
import { linkVouched } from "./vouched.ts";

/** What a parameter takes: a row, which it may only read; a value that it may change; or many of those. */
export type Role = "row" | "handed" | "rows";

export interface Candidate {
  /** The argument that is wrapped. */
  readonly site: ts.Node;
  /** The expression or method that gives the function. */
  readonly node: ts.Node;
  readonly roles: readonly Role[];
  /** What its author has wrapped it in. */
  readonly mark?: "pure" | "opaque";
  readonly settled: readonly SettledTest[];
}

export interface Portability {
  readonly source?: PortableSource;
  /** Given unless `source` is. */
  readonly obstacle?: Obstacle;
  /** For each parameter, the only paths read of it, or of each of its rows. Absent where all may be read. */
  readonly reads: readonly (readonly Path[] | undefined)[];
}

function follow({ node, roles, settled }: Candidate, outside: Outside) {
  const proof = new Proof(outside, new Set(settled.map((test) => test.node)));
  const inputs = roles.map((role) => given(role === "row" ? "row" : "handed"));
  const [home, at] = [proof.loadFrame(node), { node, frame: proof.elsewhere }];
  let results: Values = NOTHING;
  proof.settle(node, () => {
    const fn = ts.isMethodDeclaration(node) ? [codeOf(node, home)] : evaluate(node as ts.Expression, home);
    const args = inputs.map((input, index) =>
      roles[index] === "rows" ? collection([input], at, `${index}`) : [input],
    );
    results = invoke(fn, NOTHING, listOf(...args), at);
    itemsOf(
      results.filter(({ kind }) => kind === "made"),
      at,
    );
    consume(results, at);
    if (fn.length === 0) proof.refuse("unknownFunction", node);
  });
  const sharesResult = reachable(results).some(outlivesCall);
  // A fold's result is its next argument.
  if (sharesResult && proof.changesArguments && !roles.includes("rows")) proof.refuse("shares", node, "its result");
  const reads = inputs.map((input) => (proof.isBlind || input.isWhole ? undefined : pathsRead(input)));
  return { proof, reads, sharesResult };
}

function attempt(candidate: Candidate, file: FileContext): Portability {
  const { site, node, mark, settled } = candidate;
  const { proof, reads, sharesResult } = follow(candidate, new Outside(site, file));
  const isVouched = mark === "pure" && proof.refusal !== undefined;
  const outside = isVouched ? new Outside(site, file) : proof.outside;
  const refused = mark === "opaque" ? refusal("marked", site) : isVouched ? linkVouched(node, outside) : proof.refusal;
  const shipped: PortableSource | Refusal = refused ?? ship(node, settled, outside);
  if ("cause" in shipped) return { obstacle: obstacleOf(shipped), reads };
  const source: PortableSource = {
    ...shipped,
    ...((proof.changesArguments || (proof.isBlind && candidate.roles.some((role) => role !== "row"))) && {
      changesArguments: true,
    }),
    ...(sharesResult && !isVouched && { sharesResult: true }),
    ...(proof.advancesPatterns && !isVouched && { advancesPatterns: true }),
  };
  return { source, reads };
}

export function portabilityOf(candidate: Candidate, file: FileContext): Portability {
  try {
    return attempt(candidate, file);
  } catch (error) {
    // The calling thread is always right, so no fault of ours need stop a build.
    return { obstacle: obstacleOf(refusal("internal", candidate.node, describeFailure(error))), reads: [] };
  }
}
