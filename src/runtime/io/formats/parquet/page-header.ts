import { Damage, ensure } from "../columnar/byte-source.ts";
import type { ChunkBytes } from "./chunk-bytes.ts";
import type { Chunk } from "./footer.ts";
import { readThrift, type Thrift } from "./thrift.ts";

export interface PageHeader {
  readonly kind: "data" | "dictionary" | "other";
  /** Where the page's own bytes are. */
  readonly start: number;
  readonly size: number;
  readonly uncompressedSize: number;
  readonly isCompressed: boolean;
  readonly crc?: number;
  readonly count: number;
  readonly encoding: number;
  /** For repetition, then definition. The first page format gives encodings, and the second sizes. */
  readonly levelEncodings?: readonly number[];
  readonly levelSizes?: readonly number[];
}

const USUAL_HEADER = 64;
/** A header holds two of the page's values, as statistics. */
const LARGEST_HEADER = 32 << 20;

function readRaw(bytes: ChunkBytes, position: number): { value: Thrift; length: number } {
  const most = Math.min(bytes.source.lengthAt(position), LARGEST_HEADER);
  for (let length = USUAL_HEADER; ; length *= 16) {
    try {
      return readThrift(bytes.peek(position, Math.min(length, most)));
    } catch (error) {
      if (length >= most || !(error instanceof Damage)) throw error;
    }
  }
}

export function readPageHeader(bytes: ChunkBytes, position: number): PageHeader {
  const { value, length } = readRaw(bytes, position);
  const { field_5: first, field_7: dictionary, field_8: second } = value;
  const header: PageHeader = {
    kind: first || second ? "data" : dictionary ? "dictionary" : "other",
    start: position + length,
    size: value.field_3,
    uncompressedSize: value.field_2,
    isCompressed: second?.field_7 !== false,
    crc: value.field_4,
    count: (first ?? second ?? dictionary)?.field_1 ?? 0,
    encoding: first?.field_2 ?? second?.field_4,
    levelEncodings: first && [first.field_4, first.field_3],
    levelSizes: second && [second.field_6, second.field_5],
  };
  const sizes = [header.size, header.uncompressedSize, header.count, ...(header.levelSizes ?? [])];
  const isSound = sizes.every((size) => Number.isInteger(size) && size >= 0);
  ensure(
    isSound && (!dictionary || header.count <= header.uncompressedSize * 8),
    "it is damaged (a page's header is wrong)",
  );
  bytes.source.check(header.start, header.size);
  return header;
}

/** Whether the rest of the chunk is no larger than codes would be. A writer gives up on a dictionary that grows too large. */
export function codesEveryValue(dictionary: PageHeader, { uncompressedSize, values }: Chunk): boolean {
  const bitsPerValue = Math.log2(dictionary.count + 1) + 4;
  return uncompressedSize - dictionary.uncompressedSize <= (values * bitsPerValue) / 8 + 1024;
}
