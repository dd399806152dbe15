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
import type { Executors } from "./executor/executors.ts";
import { throwIfShipped } from "./executor/thrown.ts";
import { named, project } from "./plan/frame.ts";
import { batches } from "./sinks/results.ts";
import { unloadRow } from "./sinks/unload.ts";
import { checkReplaceable, writeCommand } from "./sinks/write.ts";
import { remoteScan, type Translated, translateWithScans } from "./sources/scans.ts";
import { raisedError } from "./values/failure.ts";

const improve = (bound: Plan): Plan => (tuning.optimize ? optimize(bound) : bound);

async function rowsOf(
  { frame, openScans }: Translated,
  plan: Plan,
  signal: AbortSignal | undefined,
): Promise<Relation> {
  const root = named(frame.relation, [["value", unloadRow(frame.row, rowType(plan))]]);
  await openScans(signal);
  return root;
}

function rethrow(error: unknown, { classes }: Translated): never {
  throwIfShipped(error, classes);
  if (error instanceof SparkError && error.code === "PATH_ALREADY_EXISTS") {
    const path = /Path (.*) already exists/.exec(error.message)?.[1];
    throw new SparkError(
      `${path} already exists, and Spark could replace it only by deleting it first. Give a mode, or write elsewhere.`,
      error.code,
    );
  }
  throw raisedError(error);
}

/** Runs plans on a Spark session. */
export class SparkBackend implements Backend {
  readonly #connection: Connection;
  readonly #executors: Executors;

  constructor(connection: Connection, executors: Executors) {
    this.#connection = connection;
    this.#executors = executors;
  }

  rows(plan: Plan, { signal }: ActionOptions): AsyncIterable<unknown[]> {
    return this.#stream(improve(bindPlan(plan)), signal);
  }

  /** A checkpoint, unlike Spark's own cache, stays as it was when its source changes, and no other query finds it. */
  async cache(plan: Plan, { signal }: ActionOptions): Promise<Plan> {
    const optimized = improve(bindPlan(plan));
    const translated = this.#translate(optimized);
    const { frame, openScans } = translated;
    const kept = project(frame, frame.row);
    await openScans(signal);
    const command = { checkpointCommand: { relation: kept.relation, local: true, eager: true } };
    const { checkpointCommandResult } = await runCommand(this.#connection, command, signal).catch((error) =>
      rethrow(error, translated),
    );
    const relation = { cachedRemoteRelation: checkpointCommandResult?.relation };
    return remoteScan("Spark cache", { frame: { ...kept, relation } }, rowType(optimized));
  }

  async write(given: Plan, target: WriteTarget, { signal }: ActionOptions): Promise<void> {
    let plan = given;
    if (target.options.mode?.startsWith("replace")) {
      // The rows are complete before anything is deleted, so a query can fail, or read the folder that it replaces.
      plan = await this.cache(given, { signal });
      await checkReplaceable(this.#connection, target, signal);
    }
    const translated = this.#translate(improve(bindPlan(plan)));
    const { frame, openScans } = translated;
    const command = writeCommand(frame, columnsOf(rowType(plan)), target);
    await openScans(signal);
    await runCommand(this.#connection, command, signal).catch((error) => rethrow(error, translated));
  }

  async explain(plan: Plan, { signal, extended, analyze, codegen }: ExplainOptions): Promise<string> {
    if (analyze)
      throw new Error(
        "explain({ analyze: true }) measures only the local engine. Spark's web UI has each stage's rows and time.",
      );
    const bound = bindPlan(plan);
    const optimized = improve(bound);
    const root = await rowsOf(this.#translate(optimized), optimized, signal);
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

  #translate(plan: Plan): Translated {
    return translateWithScans(this.#connection, this.#executors, plan);
  }

  async *#stream(plan: Plan, signal: AbortSignal | undefined): AsyncGenerator<unknown[]> {
    const columns = [{ name: "value", type: resolved(rowType(plan)) }];
    const translated = this.#translate(plan);
    try {
      const root = await rowsOf(translated, plan, signal);
      for await (const rows of batches(this.#connection, root, columns, signal)) yield rows.map((row) => row.value);
    } catch (error) {
      rethrow(error, translated);
    }
  }
}
