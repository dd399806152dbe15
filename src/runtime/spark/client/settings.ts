import type { Message, Responses } from "./messages.ts";

type Pairs = NonNullable<Responses["Config"]["pairs"]>;

/** Our settings in another client's session. They hold while one of our queries runs, and its owner's at other times. */
export class BorrowedSettings {
  readonly #ours: Pairs;
  readonly #configure: (operation: Message) => Promise<Responses["Config"]>;
  /** What ours have replaced, while they hold. A setting that was not set has no value. */
  #theirs: Pairs | undefined;
  #borrowers = 0;
  #changing: Promise<unknown> = Promise.resolve();

  constructor(ours: Pairs, configure: (operation: Message) => Promise<Responses["Config"]>) {
    this.#ours = ours;
    this.#configure = configure;
  }

  async borrow(): Promise<() => Promise<void>> {
    const giveBack = async (): Promise<void> => {
      if (--this.#borrowers === 0) await this.end();
    };
    this.#borrowers++;
    await this.#inTurn(() => this.#apply()).catch(async (error) => {
      await giveBack();
      throw error;
    });
    return giveBack;
  }

  /** A server that cannot be told has a worse fault, which the query reports. */
  async end(): Promise<void> {
    await this.#inTurn(() => this.#restore()).catch(() => undefined);
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#changing.then(change);
    this.#changing = done.catch(() => undefined);
    return done;
  }

  async #apply(): Promise<void> {
    if (this.#theirs) return;
    const { pairs = [] } = await this.#configure({ getAll: {} });
    this.#theirs = this.#ours.map(({ key }) => pairs.find((pair) => pair.key === key) ?? { key });
    await this.#configure({ set: { pairs: this.#ours } });
  }

  async #restore(): Promise<void> {
    const theirs = this.#theirs;
    if (theirs === undefined) return;
    await this.#configure({ set: { pairs: theirs.filter(({ value }) => value !== undefined) } });
    await this.#configure({ unset: { keys: theirs.filter(({ value }) => value === undefined).map(({ key }) => key) } });
    this.#theirs = undefined;
  }
}
