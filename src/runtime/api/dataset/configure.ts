import { type Settings, settings } from "../../settings.ts";
import { unknownName } from "../dsl/suggest.ts";
import { checkWhole } from "./arguments.ts";

const NAMES = ["threads", "memoryLimit", "progress", "s3"];
const S3_NAMES = ["accessKeyId", "secretAccessKey", "sessionToken", "expiration", "credentials", "region", "endpoint"];

/** Units are powers of 1,024, as in Spark. */
function bytesIn(size: number | string): number {
  const [, amount, unit] = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$/i.exec(String(size)) ?? [];
  const bytes =
    typeof size === "number" ? size : Number(amount) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
  if (bytes >= 1) return Math.floor(bytes);
  throw new RangeError(
    `memoryLimit takes a number of bytes or a size such as "512MB", but got ${JSON.stringify(size)}.`,
  );
}

function checkS3(s3: Settings["s3"]): Settings["s3"] {
  if (s3 === undefined || typeof s3 === "function") return s3;
  if (typeof s3 !== "object" || s3 === null)
    throw new TypeError("s3 takes an object, or a function that gives credentials.");
  const unknown = Object.keys(s3).find((name) => !S3_NAMES.includes(name));
  if (unknown !== undefined) throw unknownName("S3 setting", unknown, S3_NAMES);
  return { ...s3 };
}

/**
 * Changes settings for the actions that start afterwards. One that is left out stays; `undefined` restores its default.
 *
 * @example configure({ threads: 4, memoryLimit: "2GB" })
 */
export function configure(changes: Settings): void {
  const unknown = Object.keys(changes).find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw unknownName("setting", unknown, NAMES);
  const { threads, memoryLimit, progress = true, s3 } = { ...settings, ...changes };
  if (typeof progress !== "boolean") throw new TypeError("progress takes true or false.");
  Object.assign(settings, {
    threads: threads === undefined ? undefined : checkWhole(threads, "threads", 1),
    memoryLimit: memoryLimit === undefined ? undefined : bytesIn(memoryLimit),
    progress,
    s3: checkS3(s3),
  });
}
