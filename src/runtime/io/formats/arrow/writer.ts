import type { FormatWriter } from "../../format-writer.ts";
import { ByteSource } from "../columnar/byte-source.ts";
import { loweredColumns } from "../columnar/lower.ts";
import { rowGroups } from "../columnar/row-groups.ts";
import { encodeTable } from "./encode.ts";
import { FlatTable } from "./flatbuffer.ts";
import { BLOCK, FOOTER_BATCHES, MAGIC, type Message, readMessage, TRAILER } from "./messages.ts";

const PADDED_MAGIC = 8;

function block(position: number, { start, bodyStart, end }: Message): Buffer {
  const bytes = Buffer.alloc(BLOCK);
  bytes.writeBigInt64LE(BigInt(position), 0);
  bytes.writeInt32LE(bodyStart - start, 8);
  bytes.writeBigInt64LE(BigInt(end - bodyStart), 16);
  return bytes;
}

/** An empty file's footer, with its list of batches pointed at `blocks`, which follow it. */
function footerWith(empty: Buffer, blocks: readonly Buffer[]): Buffer {
  // The list's length comes just before its items, which must be aligned to 8 bytes.
  const listAt = Math.ceil(empty.length / 8) * 8 + 4;
  const footer = Buffer.concat([
    empty,
    Buffer.alloc(listAt + 4 - empty.length),
    ...blocks,
    Buffer.alloc(4),
    Buffer.from(MAGIC),
  ]);
  const pointer = new FlatTable(footer).position(FOOTER_BATCHES);
  footer.writeUint32LE(listAt - pointer, pointer);
  footer.writeUint32LE(blocks.length, listAt);
  footer.writeInt32LE(footer.length - TRAILER, footer.length - TRAILER);
  return footer;
}

/** The library encodes only whole tables. To stream, each batch is encoded alone and set inside an empty table's file. */
export const writer: FormatWriter = async function* (columns, batches) {
  const type = loweredColumns(columns);
  const empty = encodeTable(type, { length: 0, columns: type.fields.map(() => []) }, "file", "MILLISECOND");
  const schemaEnd = (readMessage(new ByteSource(empty), PADDED_MAGIC) as Message).end;
  const footerStart = empty.length - TRAILER - empty.readInt32LE(empty.length - TRAILER);
  const blocks: Buffer[] = [];
  let position = schemaEnd;
  yield empty.subarray(0, schemaEnd);
  for await (const group of rowGroups(columns, batches)) {
    const stream = encodeTable(type, group, "stream", "MILLISECOND");
    const batch = readMessage(new ByteSource(stream), schemaEnd - PADDED_MAGIC) as Message;
    blocks.push(block(position, batch));
    position += batch.end - batch.start;
    yield stream.subarray(batch.start, batch.end);
  }
  yield empty.subarray(schemaEnd, footerStart);
  yield footerWith(empty.subarray(footerStart, -TRAILER), blocks);
};
