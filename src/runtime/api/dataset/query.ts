import type { Backend } from "../../plan/backend.ts";
import type { Plan } from "../../plan/nodes.ts";

/** A plan, or the way to one whose row type must first be read from a file or asked of a server. */
export type PlanSource = Plan | (() => Plan) | { readonly later: () => Promise<Plan> };

/** What a Dataset holds: its plan, once that is known, and where it runs. A failure to get the plan is not kept. */
export class Query {
  readonly backend: Backend;
  #source: PlanSource;
  #asked: Promise<Plan> | undefined;

  constructor(backend: Backend, source: PlanSource) {
    this.backend = backend;
    this.#source = source;
  }

  /** The plan, without waiting unless a server has to be asked. */
  resolve(): Plan | Promise<Plan> {
    const source = this.#source;
    if (typeof source === "function") return this.#keep(source());
    if (!("later" in source)) return source;
    this.#asked ??= source
      .later()
      .then((plan) => this.#keep(plan))
      .finally(() => {
        this.#asked = undefined;
      });
    return this.#asked;
  }

  get plan(): Plan {
    if (!("later" in this.#source)) return this.resolve() as Plan;
    throw new Error(
      "The server has not been asked for this Dataset's schema yet. Await ds.explain() or an action first.",
    );
  }

  /** Calls `action` at once where it can, so that captured variables are read as the action starts. */
  async run<Result>(action: (plan: Plan) => Result | Promise<Result>): Promise<Result> {
    const plan = this.resolve();
    return action(plan instanceof Promise ? await plan : plan);
  }

  /** A query on this one and `others`. If their plans are known it is built now, so that a mistake throws at the call. */
  derive(build: (...plans: Plan[]) => Plan, ...others: Query[]): Query {
    if (others.some((other) => other.backend !== this.backend)) {
      throw new Error("These Datasets run in different places. Call local() on those that run on Spark.");
    }
    const inputs = [this, ...others];
    const now = (): Plan => build(...inputs.map((input) => input.plan));
    if (inputs.some((input) => "later" in input.#source)) {
      const later = async (): Promise<Plan> => build(...(await Promise.all(inputs.map((input) => input.resolve()))));
      return new Query(this.backend, { later });
    }
    return new Query(this.backend, inputs.some((input) => typeof input.#source === "function") ? now : now());
  }

  /** The same rows for another backend, through the scan that `fetch` makes of this query's plan. */
  moveTo(backend: Backend, fetch: (plan: Plan) => Plan): Query {
    return new Query(backend, this.derive(fetch).#source);
  }

  #keep(plan: Plan): Plan {
    this.#source = plan;
    return plan;
  }
}

export const QUERY: unique symbol = Symbol.for("clearset.query");

/** The query of the Dataset that was passed to `call`. */
export function queryOf(other: unknown, call: string): Query {
  const query = (other as { [QUERY]?: Query } | undefined)?.[QUERY];
  if (query) return query;
  const hint = other instanceof Promise ? "Await the promise first." : "Make one with dataset(rows).";
  throw new TypeError(`${call} takes a Dataset. ${hint}`);
}
