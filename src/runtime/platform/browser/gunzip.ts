// What the readers use of minizlib. A browser's DecompressionStream cannot serve, since they do not wait.
import { Inflate } from "pako";

interface Listeners {
  data: (bytes: Uint8Array) => void;
  error: (error: Error) => void;
}

export class Gunzip {
  readonly #listeners: Partial<Listeners> = {};
  #member: Inflate | undefined;

  on<Event extends keyof Listeners>(event: Event, listener: Listeners[Event]): void {
    this.#listeners[event] = listener;
  }

  write(bytes: Uint8Array): void {
    // Zeros may pad the end. Anything else after a member starts another.
    if (this.#member?.ended && bytes[0] === 0) return;
    if (!this.#member || this.#member.ended) {
      this.#member = new Inflate();
      this.#member.onData = (chunk) => this.#listeners.data?.(chunk);
    }
    if (!this.#member.push(bytes)) this.#listeners.error?.(new Error(this.#member.msg));
  }

  end(): void {
    if (!this.#member?.ended) this.#listeners.error?.(new Error("unexpected end of file"));
  }

  close(): void {}
}
