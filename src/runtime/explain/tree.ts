import type { Placed, Site } from "../expression/nodes.ts";
import { printSite } from "../expression/print.ts";
import { closuresOf } from "../optimizer/closure-arguments.ts";
import { inputsOf } from "../plan/inputs.ts";
import type { Plan } from "../plan/nodes.ts";
import { typeName } from "../schema/describe.ts";
import { describeNode } from "./describe.ts";

interface Line {
  readonly text: string;
  readonly below: readonly Line[];
}

/** Extra text for a node's line, such as its measurements. */
export type Annotate = (plan: Plan) => string;

function describeNeed({ at, portable, pinned }: Placed & { readonly at?: Site }, reason: string): string {
  const why = pinned ? `: ${pinned.reason}${pinned.at ? `, ${printSite(pinned.at)}` : ""}` : "";
  return `${at ? `${printSite(at)}: ` : ""}${reason} [${portable ? "portable" : `calling thread${why}`}]`;
}

/** Each of the user's functions that this node hands objects to, with its place and the reason. */
function objectNeeds(plan: Plan): string[] {
  const needs = closuresOf(plan).map((closure) => describeNeed(closure, closure.reason));
  if (plan.kind !== "mapPartitions" && plan.kind !== "mapGroups") return needs;
  const rows = plan.kind === "mapGroups" ? "a group's rows" : "a partition's rows";
  return [...needs, describeNeed(plan, `the function takes ${rows} as objects`)];
}

const STREAMING: ReadonlySet<Plan["kind"]> = new Set(["filter", "project", "flatMap"]);

/** `pending` holds the needs of the closures just above, whose objects come from the same decoding. */
function lineOf(plan: Plan, annotate: Annotate, pending: readonly string[] = []): Line {
  const text = describeNode(plan) + annotate(plan);
  const needs = [...new Set([...objectNeeds(plan), ...pending])];
  const below = inputsOf(plan).map((input): Line => {
    if (needs.length === 0) return lineOf(input, annotate);
    const sharesObjects = STREAMING.has(input.kind) && objectNeeds(input).length > 0;
    if (sharesObjects) return lineOf(input, annotate, needs);
    return { text: `DeserializeToObject ${needs.join("; ")}`, below: [lineOf(input, annotate)] };
  });
  const isStored = needs.length > 0 && pending.length === 0 && "type" in plan;
  return isStored ? { text: `SerializeFromObject ${typeName(plan.type)}`, below: [{ text, below }] } : { text, below };
}

function draw({ text, below }: Line): string[] {
  const branches = below.flatMap((line, index) => {
    const [first, rest] = index === below.length - 1 ? ["+- ", "   "] : [":- ", ":  "];
    return draw(line).map((row, position) => (position === 0 ? first : rest) + row);
  });
  return [text, ...branches];
}

/** A bound plan as Spark draws one. */
export function planText(plan: Plan, annotate: Annotate = () => ""): string {
  return draw(lineOf(plan, annotate)).join("\n");
}
