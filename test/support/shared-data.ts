import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";

const root = fileURLToPath(new URL("../../../shared/data", import.meta.url));

export const sharedFile = (...parts: string[]) => join(root, ...parts);

/** Skipped where the public test files are absent; in CI their absence is a failure. */
export const describeShared = describe.skipIf(!existsSync(root) && !process.env.CI);
