import { looseName } from "../../../nearest-name.ts";
import type { Step } from "../text/conventions.ts";
import type { Json } from "./tree.ts";

function partsAt(tree: Json | undefined, step: Step): readonly Json[] {
  if (typeof step !== "string" && step.each === "keys")
    return tree instanceof Map ? [JSON.stringify([...tree.keys()])] : [];
  if (Array.isArray(tree)) return typeof step === "string" ? tree.slice(Number(step), Number(step) + 1) : tree;
  if (!(tree instanceof Map)) return [];
  if (typeof step !== "string") return [...(step.each === "key" ? tree.keys() : tree.values())];
  const names = tree.has(step) ? [step] : [...tree.keys()].filter((name) => looseName(name) === looseName(step));
  return names.map((name) => tree.get(name) ?? null);
}

export function textsAt(tree: Json | undefined, path: readonly Step[]): string[] {
  if (path.length === 0) return typeof tree === "string" ? [tree] : [];
  return partsAt(tree, path[0]).flatMap((part) => textsAt(part, path.slice(1)));
}
