// A folder's new parts appear one by one, and its old ones go one by one. Meanwhile a write keeps a marker in it, which
// lists the files that a read must pass over: the new ones at first, and then, by one replacement, the old ones.

const MARKER = /(?:^|\/)_clearset-[0-9a-f]+\.pending$/;

export const markerName = (writeId: string): string => `_clearset-${writeId}.pending`;
export const isMarker = (path: string): boolean => MARKER.test(path);

/** The paths are relative to the marker's folder, so that it can be moved. */
export const markerText = (paths: readonly string[]): string => JSON.stringify(paths);

export function markedPaths(text: string, name: string): string[] {
  try {
    return (JSON.parse(text) as unknown[]).map(String);
  } catch (cause) {
    throw new Error(`${name} should list the files of an unfinished write, but is damaged.`, { cause });
  }
}

/** Where a folder is for the instant between the two renames that replace it, and after a kill in that instant. */
export const asideName = (name: string): string => `.clearset-old-${name}`;
