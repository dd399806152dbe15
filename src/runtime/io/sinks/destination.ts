import type { OpenInput } from "../../plan/input.ts";
import type { Chunks } from "./file-bytes.ts";

/** A new file of a folder. Here and below, paths are relative to the folder, with slashes. */
export interface NewPart {
  readonly path: string;
  readonly chunks: () => Chunks;
}

/** Parts that are as near to written as they can be while no reader sees them. */
export interface Staged {
  /** Puts them in the folder, one by one. */
  publish(): Promise<void>;
  /** Where that can be done: makes them the whole folder, at once. Unless it `replaces`, the folder must be empty. */
  swap?(replaces: boolean): Promise<void>;
}

/** What a path to be written is, and the steps that a disk and a bucket each do in their own way. */
export interface Destination {
  readonly name: string;
  kind(): Promise<"nothing" | "file" | "folder" | "device">;
  /** All at once or not at all. Unless it `replaces`, a file that is there is an error. */
  writeFile(chunks: Chunks, replaces: boolean): Promise<void>;
  /** Adds all that `more` gives for the file as it is now, or nothing. */
  appendToFile(more: (old: OpenInput) => Promise<Chunks>): Promise<void>;
  /** Every file below the folder, the hidden ones too. */
  list(): Promise<string[]>;
  /** Stages `parts` for `commit`, and then discards what is left of them. */
  stage(parts: readonly NewPart[], commit: (staged: Staged) => Promise<void>): Promise<void>;
  /** Replaces a small file of the folder at once. Like `remove`, it goes on after an abort, since it serves to undo. */
  put(path: string, text: string): Promise<void>;
  remove(paths: readonly string[]): Promise<void>;
}

export const existsError = (name: string): Error =>
  Object.assign(new Error(`Cannot write ${name}: it exists. Choose another mode to replace it or add to it.`), {
    code: "EEXIST",
  });
