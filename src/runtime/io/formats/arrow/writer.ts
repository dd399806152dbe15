import { isScalar } from "../../../schema/build.ts";
import type { StructType } from "../../../schema/types.ts";
import { viewOf } from "../../../vector/arrays.ts";
import type { FormatWriter } from "../../format-writer.ts";
import { ByteSource } from "../columnar/byte-source.ts";
import { concatBytes, utf8Of } from "../columnar/bytes.ts";
import { checkNesting, loweredColumns } from "../columnar/lower.ts";
import { groupRows, rowGroups } from "../columnar/row-groups.ts";
import { encodeTable } from "./encode.ts";
import { FlatTable } from "./flatbuffer.ts";
import { BLOCK, FOOTER_BATCHES, MAGIC, type Message, readMessage, TRAILER } from "./messages.ts";

const PADDED_MAGIC = 8;

function block(position: number, { start, bodyStart, end }: Message): Uint8Array {
  const bytes = new Uint8Array(BLOCK);
  const view = viewOf(bytes);
  view.setBigInt64(0, BigInt(position), true);
  view.setInt32(8, bodyStart - start, true);
  view.setBigInt64(16, BigInt(end - bodyStart), true);
  return bytes;
}

/** An empty file's footer, with its list of batches pointed at `blocks`, which follow it. */
function footerWith(empty: Uint8Array, blocks: readonly Uint8Array[]): Uint8Array {
  // The list's length comes just before its items, which must be aligned to 8 bytes.
  const listAt = Math.ceil(empty.length / 8) * 8 + 4;
  const padding = new Uint8Array(listAt + 4 - empty.length);
  const footer = concatBytes([empty, padding, ...blocks, new Uint8Array(4), utf8Of(MAGIC)]);
  const [view, pointer] = [viewOf(footer), new FlatTable(footer).position(FOOTER_BATCHES)];
  view.setUint32(pointer, listAt - pointer, true);
  view.setUint32(listAt, blocks.length, true);
  view.setInt32(footer.length - TRAILER, footer.length - TRAILER, true);
  return footer;
}

function emptyFile(type: StructType): { empty: Uint8Array; schemaEnd: number } {
  const empty = encodeTable(type, { length: 0, column: () => ({ values: [] }) }, "file", "MILLISECOND");
  return { empty, schemaEnd: (readMessage(new ByteSource(empty), PADDED_MAGIC) as Message).end };
}

/** The library encodes only whole tables. To stream, each batch is encoded alone and set inside an empty table's file. */
export const writer: FormatWriter<undefined> = {
  pieceRows: groupRows,
  isMostlyCopying: ({ columns }) => columns.fields.every(({ type }) => isScalar(type)),
  encoder({ columns }) {
    const type = loweredColumns(columns);
    checkNesting(type, 1);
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
    const footerStart = empty.length - TRAILER - viewOf(empty).getInt32(empty.length - TRAILER, true);
    const blocks: Uint8Array[] = [];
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
