export interface ArrayType<Array> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Array;
  readonly BYTES_PER_ELEMENT: number;
}

/** Hands out typed arrays that are not zeroed and last until `reset`. Fresh memory costs more than decoding into it. */
export class Arena {
  #buffer = new ArrayBuffer(0);
  #used = 0;
  #wanted = 0;

  take<Array>(Type: ArrayType<Array>, length: number): Array {
    const bytes = Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8) * 8;
    this.#wanted += bytes;
    if (this.#used + bytes > this.#buffer.byteLength) {
      this.#buffer = new ArrayBuffer(bytes);
      this.#used = 0;
    }
    this.#used += bytes;
    return new Type(this.#buffer, this.#used - bytes, length);
  }

  copy(bytes: Uint8Array): Uint8Array {
    const copy = this.take(Uint8Array, bytes.length);
    copy.set(bytes);
    return copy;
  }

  reset(): void {
    if (this.#wanted > this.#buffer.byteLength) this.#buffer = new ArrayBuffer(this.#wanted + (this.#wanted >>> 3));
    this.#used = 0;
    this.#wanted = 0;
  }
}

/** The same memory as another kind of array. */
export function viewAs<Array>(Type: ArrayType<Array>, { buffer, byteOffset, byteLength }: ArrayBufferView): Array {
  return new Type(buffer as ArrayBuffer, byteOffset, Math.floor(byteLength / Type.BYTES_PER_ELEMENT));
}
