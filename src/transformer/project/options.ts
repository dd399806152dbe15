export interface Options {
  /** The tsconfig file, or its folder. By default, each file's own, as an editor finds it. */
  readonly tsconfig?: string;
  /** Makes it an error for a lambda to stay a closure, unless it is wrapped in `opaque`. */
  readonly strict?: boolean;
}
