/** What a host knows that the disk and the tsconfig do not say. */
export interface Surroundings {
  /** The conditions under which the host picks a branch of a package's `imports` or `exports`. */
  readonly conditions?: readonly string[];
  /** An editor's text for each open file, by canonical path. After changing it, call `Compiler.invalidate`. */
  readonly unsaved?: ReadonlyMap<string, string>;
}
