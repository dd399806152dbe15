import { checkOptionNames } from "../../runtime/api/dataset/option-names.ts";

export interface Options {
  /** The tsconfig file, or its folder. By default, each file's own, as an editor finds it. */
  readonly tsconfig?: string;
  /** Makes it an error for a lambda to stay a closure, unless it is wrapped in `opaque`. */
  readonly strict?: boolean;
}

export function checkPluginOptions(options: Options): void {
  checkOptionNames(options, ["strict", "tsconfig"] satisfies (keyof Options)[], "The plugin");
}
