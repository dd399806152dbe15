import { type Block, checkSize, type Heap, withSlack } from "./kernels.ts";

export interface ArrayType<Array> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Array;
  readonly BYTES_PER_ELEMENT: number;
}

interface Room extends Block {
  readonly isInHeap: boolean;
  next: number;
}

/** Hands out typed arrays that are not zeroed and last until `reset`. They are in `heap` for as long as that has room. */
export class Arena {
  readonly #heap: Heap | undefined;
  #rooms: Room[] = [];

  constructor(heap?: Heap) {
    this.#heap = heap;
  }

  take<Array>(Type: ArrayType<Array>, length: number): Array {
    const bytes = withSlack(length * Type.BYTES_PER_ELEMENT);
    const room = this.#rooms.findLast(({ next, end }) => next + bytes <= end) ?? this.#addRoom(bytes);
    room.next += bytes;
    return new Type(room.buffer, room.next - bytes, length);
  }

  copy(bytes: Uint8Array): Uint8Array {
    const copy = this.take(Uint8Array, bytes.length);
    copy.set(bytes);
    return copy;
  }

  reset(): void {
    this.#rooms = this.#rooms.filter((room) => (room.isInHeap ? this.#heap?.holds(room) : room.next > room.start));
    for (const room of this.#rooms) room.next = room.start;
  }

  /** Rooms grow, so that they stay few, and so that the next page fits although it is a little larger. */
  #addRoom(bytes: number): Room {
    checkSize(bytes);
    const held = this.#rooms.reduce((sum, { start, end }) => sum + end - start, 0);
    const size = withSlack(Math.max(bytes * 1.25, held / 2));
    const inHeap = this.#heap?.allocate(size);
    const block = inHeap ?? { buffer: new ArrayBuffer(size), start: 0, end: size };
    const room = { ...block, isInHeap: inHeap !== undefined, next: block.start };
    this.#rooms.push(room);
    return room;
  }
}

/** The same memory as another kind of array. */
export function viewAs<Array>(Type: ArrayType<Array>, { buffer, byteOffset, byteLength }: ArrayBufferView): Array {
  return new Type(buffer as ArrayBuffer, byteOffset, Math.floor(byteLength / Type.BYTES_PER_ELEMENT));
}
