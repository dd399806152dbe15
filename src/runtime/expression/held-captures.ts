// An action reads its captured variables as it starts. One that must wait for its plan keeps them here until then.
import { NeedsClosure, snapshot } from "./snapshot.ts";

type Read = () => unknown;

let current: HeldCaptures | undefined;

export class HeldCaptures {
  readonly #values = new Map<Read, unknown>();
  readonly #copies = new Map<object, object>();

  /** While `bind` runs, each variable has the value that it had when this holder first read it. */
  during<Result>(bind: () => Result): Result {
    const outer = current;
    current = this;
    try {
      return bind();
    } finally {
      current = outer;
    }
  }

  read(read: Read): unknown {
    if (!this.#values.has(read)) this.#values.set(read, this.#copyOf(read()));
    return this.#values.get(read);
  }

  #copyOf(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    try {
      return snapshot(value, "", this.#copies);
    } catch (error) {
      if (error instanceof NeedsClosure) return value;
      throw error;
    }
  }
}

export const readCaptured = (read: Read): unknown => (current ? current.read(read) : read());
