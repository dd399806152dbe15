import { logicalSections, planText, section } from "../explain/index.ts";
import { optimize } from "../optimizer/index.ts";
import type { ActionOptions, Backend, ExplainOptions } from "../plan/backend.ts";
import { bindPlan } from "../plan/bind.ts";
import type { Plan } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import type { WriteTarget } from "../plan/source.ts";
import { resolved } from "../schema/build.ts";
import { columnsOf } from "../schema/columns.ts";
import { tuning } from "../settings.ts";
import type { Connection } from "./client/connection.ts";
import { runCommand } from "./client/execution.ts";
import type { Relation } from "./client/messages.ts";
import { SparkError } from "./errors.ts";
import { named, project } from "./plan/frame.ts";
import { batches } from "./sinks/results.ts";
import { unloadRow } from "./sinks/unload.ts";
import { writeCommand } from "./sinks/write.ts";
import { remoteScan, translateWithScans } from "./sources/scans.ts";
import { raisedError } from "./values/failure.ts";

const improve = (bound: Plan): Plan => (tuning.optimize ? optimize(bound) : bound);

function rethrow(error: unknown): never {
  if (error instanceof SparkError && error.code === "PATH_ALREADY_EXISTS") {
    const path = /Path (.*) already exists/.exec(error.message)?.[1];
    throw new SparkError(
      `${path} already exists, and Spark could replace it only by deleting it first. Remove it, or write elsewhere.`,
      error.code,
    );
  }
  throw raisedError(error);
}

/** Runs plans on a Spark session. */
export class SparkBackend implements Backend {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  rows(plan: Plan, { signal }: ActionOptions): AsyncIterable<unknown[]> {
    return this.#stream(improve(bindPlan(plan)), signal);
  }

  /** A checkpoint, unlike Spark's own cache, stays as it was when its source changes, and no other query finds it. */
  async cache(plan: Plan, { signal }: ActionOptions): Promise<Plan> {
    const optimized = improve(bindPlan(plan));
    const { frame, openScans } = translateWithScans(this.#connection, optimized);
    const kept = project(frame, frame.row);
    await openScans(signal);
    const command = { checkpointCommand: { relation: kept.relation, local: true, eager: true } };
    const { checkpointCommandResult } = await runCommand(this.#connection, command, signal).catch(rethrow);
    const relation = { cachedRemoteRelation: checkpointCommandResult?.relation };
    return remoteScan("Spark cache", { frame: { ...kept, relation } }, rowType(optimized));
  }

  async write(plan: Plan, target: WriteTarget, { signal }: ActionOptions): Promise<void> {
    const { frame, openScans } = translateWithScans(this.#connection, improve(bindPlan(plan)));
    const command = writeCommand(frame, columnsOf(rowType(plan)), target);
    await openScans(signal);
    await runCommand(this.#connection, command, signal).catch(rethrow);
  }

  async explain(plan: Plan, { signal, extended, analyze, codegen }: ExplainOptions): Promise<string> {
    if (analyze)
      throw new Error(
        "explain({ analyze: true }) measures only the local engine. Spark's web UI has each stage's rows and time.",
      );
    const bound = bindPlan(plan);
    const optimized = improve(bound);
    const root = await this.#relation(optimized, signal);
    const ask = async (explainMode: string): Promise<string> => {
      const { explain } = await this.#connection.analyze({ explain: { plan: { root }, explainMode } }, signal);
      return (explain?.explainString ?? "").replace(/^== Physical Plan ==\n/, "").trimEnd();
    };
    const sections = [
      ...(extended ? logicalSections(bound, optimized) : []),
      section("Physical Plan", planText(optimized)),
      section("Spark's Physical Plan", await ask("EXPLAIN_MODE_SIMPLE")),
      ...(codegen ? [section("Spark's Generated Code", await ask("EXPLAIN_MODE_CODEGEN"))] : []),
    ];
    return sections.join("\n\n");
  }

  async #relation(plan: Plan, signal: AbortSignal | undefined): Promise<Relation> {
    const { frame, openScans } = translateWithScans(this.#connection, plan);
    const root = named(frame.relation, [["value", unloadRow(frame.row, rowType(plan))]]);
    await openScans(signal);
    return root;
  }

  async *#stream(plan: Plan, signal: AbortSignal | undefined): AsyncGenerator<unknown[]> {
    const columns = [{ name: "value", type: resolved(rowType(plan)) }];
    try {
      const root = await this.#relation(plan, signal);
      for await (const rows of batches(this.#connection, root, columns, signal)) yield rows.map((row) => row.value);
    } catch (error) {
      rethrow(error);
    }
  }
}
