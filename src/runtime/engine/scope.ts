import type { DataType } from "../schema/types.ts";
import { Exchange } from "./exchange/exchange.ts";
import type { Execution } from "./execution.ts";

/** What a stage holds for as long as it runs. */
export class StageScope {
  readonly execution: Execution;
  private readonly releases: (() => void)[] = [];

  constructor(execution: Execution) {
    this.execution = execution;
  }

  onEnd(release: () => void): void {
    this.releases.push(release);
  }

  newExchange(type: DataType): Exchange {
    const exchange = new Exchange(type, this.execution.budget);
    this.onEnd(() => exchange.release());
    return exchange;
  }

  /** A scope that may end sooner. */
  child(): StageScope {
    const child = new StageScope(this.execution);
    this.onEnd(() => child.end());
    return child;
  }

  end(): void {
    for (const release of this.releases.splice(0)) release();
  }
}
