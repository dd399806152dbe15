import type { StructType } from "../../../schema/types.ts";
import type { FormatWriter } from "../../format-writer.ts";
import { ByteSource } from "../columnar/byte-source.ts";
import { loweredColumns } from "../columnar/lower.ts";
import { groupRows, rowGroups } from "../columnar/row-groups.ts";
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

function emptyFile(type: StructType): { empty: Buffer; schemaEnd: number } {
  const empty = encodeTable(type, { length: 0, columns: type.fields.map(() => []) }, "file", "MILLISECOND");
  return { empty, schemaEnd: (readMessage(new ByteSource(empty), PADDED_MAGIC) as Message).end };
}

/** The library encodes only whole tables. To stream, each batch is encoded alone and set inside an empty table's file. */
export const writer: FormatWriter<undefined> = {
  pieceRows: groupRows,
  encoder({ columns }) {
    const type = loweredColumns(columns);
    const { schemaEnd } = emptyFile(type);
    const groupsOf = rowGroups(columns);
    return (batches) =>
      Array.from(groupsOf(batches), (group) => {
        const stream = encodeTable(type, group, "stream", "MILLISECOND");
        const { start, end } = readMessage(new ByteSource(stream), schemaEnd - PADDED_MAGIC) as Message;
        return { bytes: stream.subarray(start, end), details: undefined };
      });
  },
  assembler({ columns }) {
    const { empty, schemaEnd } = emptyFile(loweredColumns(columns));
    const footerStart = empty.length - TRAILER - empty.readInt32LE(empty.length - TRAILER);
    const blocks: Buffer[] = [];
    let position = schemaEnd;
    return {
      start: () => [empty.subarray(0, schemaEnd)],
      add({ bytes }) {
        blocks.push(block(position, readMessage(new ByteSource(bytes), 0) as Message));
        position += bytes.length;
        return [bytes];
      },
      finish: () => [empty.subarray(schemaEnd, footerStart), footerWith(empty.subarray(footerStart, -TRAILER), blocks)],
    };
  },
};
