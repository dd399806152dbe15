import { getLibFiles, libFolderInMemoryPath, RealFileSystemHost } from "@ts-morph/common";
import { isInstalled } from "./paths.ts";
import type { Surroundings } from "./surroundings.ts";

/** Where TypeScript's standard library seems to be. It is not on disk: ts-morph carries it. */
export const LIBRARY_FOLDER: string = libFolderInMemoryPath;

const libraries = new Map(getLibFiles().map(({ fileName, text }) => [`${LIBRARY_FOLDER}/${fileName}`, text]));

export const libraryText = (path: string): string | undefined => libraries.get(path);

/** The disk as the transform reads it. */
export class ReadingFileSystem extends RealFileSystemHost {
  readonly #unsaved: Surroundings["unsaved"];

  constructor(unsaved: Surroundings["unsaved"]) {
    super();
    this.#unsaved = unsaved;
  }

  override fileExistsSync(path: string): boolean {
    return libraries.has(path) || super.fileExistsSync(path);
  }

  override readFileSync(path: string, encoding?: string): string {
    const text = libraries.get(path) ?? this.#unsaved?.get(path) ?? super.readFileSync(path, encoding);
    // ts-morph parses every doc comment, which is much of a cold build. As plain comments they keep their length.
    const hasIdleDocs = isInstalled(path) && path.endsWith(".d.ts") && !text.includes("@clearset ");
    return hasIdleDocs ? text.replace(/^([ \t]*)\/\*\*(?=\s)/gm, "$1/* ") : text;
  }
}
