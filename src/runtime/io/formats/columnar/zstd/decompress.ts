// Zstandard (RFC 8878), without dictionaries. It is what Polars writes, Node 20 and browsers lack it, and the libraries
// that can be bundled run at less than half of this speed. Headers are parsed here, and zstd.wat has the loops.
import { type Arena, viewAs } from "../arena.ts";
import { ensure } from "../byte-source.ts";
import { inReach, kernel } from "../kernels.ts";
import { bitCount, CODES, DAMAGED, fillStates, HUFFMAN_BITS, readDistribution, readHuffman } from "./tables.ts";

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const LARGEST_BLOCK = 128 << 10;
const [RAW, REPEATED, COMPRESSED] = [0, 1, 2];
const [PREDEFINED, ONE_SYMBOL, DESCRIBED] = [0, 1, 2];

/** The workspace has three tables of states, the last three offsets, Huffman's table, and a block's literals. */
const STATES_BYTES = 8 << 9;
const OFFSETS_AT = 3 * STATES_BYTES;
const HUFFMAN_AT = OFFSETS_AT + 16;
const LITERALS_AT = HUFFMAN_AT + (2 << HUFFMAN_BITS);

class Input {
  rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.rest = bytes;
  }

  take(size: number): Uint8Array {
    const { rest } = this;
    ensure(size >= 0 && size <= rest.length, DAMAGED);
    this.rest = rest.subarray(size);
    return rest.subarray(0, size);
  }

  integer(size: number): number {
    return this.take(size).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }
}

/** A block may reuse the tables and the offsets of those before it. */
class Frame {
  readonly #output: Uint8Array;
  readonly #workspace: Uint8Array;
  /** Of each table of states that there is. */
  readonly #logs: number[] = [];
  #hasHuffman = false;
  written = 0;

  constructor(output: Uint8Array, workspace: Uint8Array) {
    this.#output = output;
    this.#workspace = workspace;
    viewAs(Int32Array, workspace.subarray(OFFSETS_AT)).set([1, 4, 8]);
  }

  /** Gives whether it was the last. */
  addBlock(input: Input): boolean {
    const header = input.integer(3);
    const [kind, size] = [(header >> 1) & 3, header >> 3];
    if (kind === COMPRESSED) this.#addCompressed(new Input(input.take(size)));
    else {
      ensure(kind < COMPRESSED && this.written + size <= this.#output.length, DAMAGED);
      fill(this.#output.subarray(this.written, this.written + size), kind, input);
      this.written += size;
    }
    return (header & 1) === 1;
  }

  #addCompressed(block: Input): void {
    const literals = this.#literals(block);
    const first = block.integer(1);
    const count =
      first < 128 ? first : first < 255 ? ((first - 128) << 8) + block.integer(1) : block.integer(2) + 0x7f00;
    if (count > 0) this.#readStates(block);
    const [output, stream] = [this.#output, block.rest];
    const sizes = [output.length, this.written, literals.length, count > 0 ? bitCount(stream) : 0, count];
    this.written = kernel("zstdSequences", [output, this.#workspace, literals, stream], ...sizes, ...this.#logs);
    ensure(this.written >= 0, DAMAGED);
  }

  #literals(block: Input): Uint8Array {
    const [kind, format] = [block.rest[0] & 3, (block.rest[0] >> 2) & 3];
    const room = (size: number): Uint8Array => {
      ensure(LITERALS_AT + size <= this.#workspace.length, DAMAGED);
      return this.#workspace.subarray(LITERALS_AT, LITERALS_AT + size);
    };
    if (kind < COMPRESSED) {
      const size = format & 1 ? block.integer(2 + (format >> 1)) >> 4 : block.integer(1) >> 3;
      return fill(room(size), kind, block);
    }
    const sizes = Math.floor(block.integer(Math.max(3, format + 2)) / 16);
    const limit = 2 ** Math.max(10, 4 * format + 6);
    const [literals, coded] = [room(sizes % limit), new Input(block.take(Math.floor(sizes / limit)))];
    const table = viewAs(Uint16Array, this.#workspace.subarray(HUFFMAN_AT, LITERALS_AT));
    if (kind === COMPRESSED) coded.take(readHuffman(coded.rest, table));
    else ensure(this.#hasHuffman, DAMAGED);
    this.#hasHuffman = true;
    ensure(format === 0 ? oneStream(literals, table, coded) : fourStreams(literals, table, coded), DAMAGED);
    return literals;
  }

  #readStates(block: Input): void {
    const modes = block.integer(1);
    for (const [index, code] of CODES.entries()) {
      const mode = (modes >> (6 - 2 * index)) & 3;
      let distribution = mode === PREDEFINED ? code.predefined : undefined;
      if (mode === ONE_SYMBOL) distribution = { log: 0, counts: [...Array(block.integer(1)).fill(0), 1] };
      if (mode === DESCRIBED) {
        const [described, size] = readDistribution(block.rest, code.mostLog, code.extraBits.length);
        block.take(size);
        distribution = described;
      }
      ensure(distribution ? distribution.counts.length <= code.extraBits.length : index in this.#logs, DAMAGED);
      if (!distribution) continue;
      fillStates(viewAs(Int32Array, this.#workspace.subarray(index * STATES_BYTES)), distribution, code);
      this.#logs[index] = distribution.log;
    }
  }
}

function fill(target: Uint8Array, kind: number, input: Input): Uint8Array {
  if (kind === REPEATED) return target.fill(input.integer(1));
  if (kind === RAW) target.set(input.take(target.length));
  return target;
}

function oneStream(literals: Uint8Array, table: Uint16Array, { rest }: Input): boolean {
  return kernel("huffmanOne", [literals, table, rest], literals.length, bitCount(rest)) === 0;
}

function fourStreams(literals: Uint8Array, table: Uint16Array, coded: Input): boolean {
  const sizes = [coded.integer(2), coded.integer(2), coded.integer(2)];
  const all = coded.rest;
  const streams = [...sizes.map((size) => coded.take(size)), coded.rest];
  const starts = streams.map((stream) => 8 * (stream.byteOffset - all.byteOffset));
  const ends = streams.map((stream, index) => starts[index] + bitCount(stream));
  const each = Math.ceil(literals.length / 4);
  const last = literals.length - 3 * each;
  return last >= 0 && kernel("huffmanFour", [literals, table, all], each, last, ...ends, ...starts.slice(1)) === 0;
}

/** Gives the frame's size. */
function readFrame(input: Input, output: Uint8Array, workspace: Uint8Array): number {
  const magic = input.integer(4);
  if (magic >>> 4 === SKIPPABLE_MAGIC) {
    input.take(input.integer(4));
    return 0;
  }
  ensure(magic === MAGIC, DAMAGED);
  const flags = input.integer(1);
  const hasWindow = (flags & 32) === 0;
  input.take(Number(hasWindow));
  ensure(input.integer((1 << (flags & 3)) >> 1) === 0, "its zstd data needs a dictionary, which is not supported");
  input.take(flags < 64 && hasWindow ? 0 : 1 << (flags >> 6));
  const frame = new Frame(output, workspace);
  while (!frame.addBlock(input));
  const isSound = !(flags & 4) || kernel("xxHash", [output], frame.written) >>> 0 === input.integer(4);
  ensure(isSound, "it is damaged (a checksum is wrong)");
  return frame.written;
}

/** Gives the number of bytes written. */
export function unzstd(compressed: Uint8Array, output: Uint8Array, arena: Arena): number {
  const arrays = [output, arena.take(Uint8Array, LITERALS_AT + Math.min(LARGEST_BLOCK, output.length)), compressed];
  return inReach(arrays, 1, ([nearOutput, workspace, bytes]) => {
    let written = 0;
    for (const input = new Input(bytes); input.rest.length > 0; )
      written += readFrame(input, nearOutput.subarray(written), workspace);
    return written;
  });
}
