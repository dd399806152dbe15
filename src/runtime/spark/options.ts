export interface ConnectOptions {
  /** Milliseconds for which the server may be silent or unreachable, 30,000 by default. A query itself has no limit. */
  readonly timeout?: number;
  /** Certificates to trust for TLS, as PEM text, in place of Node's. */
  readonly ca?: string;
  /** The Node that runs your functions on the executors: a path there, or a name on their PATH. "node" by default. */
  readonly node?: string;
  /** With `false`, no JavaScript is sent to the cluster, and a step that SQL cannot say is refused. */
  readonly ship?: boolean;
}

type SqlScalar = string | number | bigint | boolean | Date | Uint8Array;
export type SqlValue = SqlScalar | null | readonly SqlScalar[];

/** An array for the `?` marks of a statement, or an object for its `:name` marks. */
export type SqlParameters = readonly SqlValue[] | { readonly [name: string]: SqlValue };
