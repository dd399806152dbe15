import { viewOf } from "../../../vector/arrays.ts";
import { type ByteSource, Damage, ensure, otherFormatHint } from "../columnar/byte-source.ts";
import { FlatTable } from "./flatbuffer.ts";
import { type ArrowField, readSchema } from "./schema.ts";

export interface Message {
  readonly kind: "schema" | "dictionary" | "batch" | "other";
  readonly header: FlatTable;
  readonly isVersion4: boolean;
  readonly start: number;
  readonly bodyStart: number;
  readonly end: number;
}

/** A file's or a stream's schema, and its other messages in the order in which they apply. */
export interface Contents {
  readonly root: ArrowField;
  messages(source: ByteSource): Iterable<Message>;
}

export const MAGIC = "ARROW1";
/** The footer's length, then the magic. */
export const TRAILER = 10;
/** An entry in the footer's lists of messages. */
export const BLOCK = 24;
export const FOOTER_BATCHES = 3;

const KINDS = ["other", "schema", "dictionary", "batch"] as const;
const CONTINUATION = -1;
const VERSION_4 = 3;
const LARGEST_METADATA = 256 << 20;

const intAt = (source: ByteSource, position: number): number => viewOf(source.read(position, 4)).getInt32(0, true);

/** Gives `undefined` at the mark that ends a stream. */
export function readMessage(source: ByteSource, start: number): Message | undefined {
  // Before Arrow 0.15, a message started with its length.
  const prefix = intAt(source, start) === CONTINUATION ? 8 : 4;
  const length = intAt(source, start + prefix - 4);
  if (length === 0) return undefined;
  ensure(length <= LARGEST_METADATA, "it is damaged (a message is too long)");
  const message = new FlatTable(source.read(start + prefix, length));
  const [header, bodyStart, bodyLength] = [message.table(2), start + prefix + length, message.integer(3, 8)];
  ensure(header && message.integer(0, 2) >= VERSION_4, "it is damaged, or from before Arrow 0.8");
  source.check(bodyStart, bodyLength);
  const [kind, isVersion4] = [KINDS[message.integer(1, 1)] ?? "other", message.integer(0, 2) === VERSION_4];
  return { kind, header, isVersion4, start, bodyStart, end: bodyStart + bodyLength };
}

function fileContents(source: ByteSource): Contents {
  const hasFooter = source.size >= TRAILER && source.latin1(source.size - MAGIC.length, MAGIC.length) === MAGIC;
  ensure(hasFooter, "it has no footer, so it is cut short or is still being written");
  const length = intAt(source, source.size - TRAILER);
  const footer = new FlatTable(source.read(source.size - TRAILER - length, length));
  const blocks = [...footer.items(FOOTER_BATCHES - 1, BLOCK), ...footer.items(FOOTER_BATCHES, BLOCK)];
  return {
    root: readSchema(footer.table(1) as FlatTable),
    *messages(source) {
      for (const block of blocks) {
        const message = readMessage(source, footer.longAt(block));
        ensure(message, "it is damaged (its footer points at nothing)");
        yield message;
      }
    },
  };
}

function firstMessage(source: ByteSource, start: string): Message | undefined {
  if (start.startsWith("\xff\xff\xff\xff")) return readMessage(source, 0);
  try {
    return readMessage(source, 0);
  } catch {
    return undefined;
  }
}

export function readContents(source: ByteSource): Contents {
  const start = source.latin1(0, Math.min(source.size, MAGIC.length));
  if (start === MAGIC) return fileContents(source);
  ensure(!start.startsWith("FEA1"), "it is Feather version 1; save it again as version 2");
  const first = firstMessage(source, start);
  if (first?.kind !== "schema") throw new Damage(otherFormatHint(source) ?? "it does not start with a schema");
  return {
    root: readSchema(first.header),
    *messages(source) {
      for (let at = first.end; at < source.size; ) {
        const message = readMessage(source, at);
        const isOneStream = message ? message.kind !== "schema" : source.size - at <= 8;
        ensure(isOneStream, "more data follows the end of its stream; keep each stream in a file of its own");
        if (!message) return;
        yield message;
        at = message.end;
      }
    },
  };
}
