import { parseArgs } from "node:util";

/** The conditions that this process was given, on its command line or in NODE_OPTIONS. Node has no call for them. */
export function givenConditions(): string[] {
  const words = process.env.NODE_OPTIONS?.match(/(?:"[^"]*"|\S)+/g) ?? [];
  const args = [...words.map((word) => word.replaceAll('"', "")), ...process.execArgv];
  if (!args.some((arg) => /^(?:-C|--conditions)/.test(arg))) return [];
  const options = { conditions: { type: "string", short: "C", multiple: true } } as const;
  return [...new Set(parseArgs({ args, options, strict: false }).values.conditions?.map(String))];
}
