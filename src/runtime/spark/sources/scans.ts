import type { Plan, Scan } from "../../plan/nodes.ts";
import type { StructType } from "../../schema/types.ts";
import type { Connection } from "../client/connection.ts";
import type { Executors } from "../executor/executors.ts";
import { conform } from "../expression/store.ts";
import { type Frame, project } from "../plan/frame.ts";
import { classesIn, type Shipment, shipping } from "../plan/ship.ts";
import { translatePlan } from "../plan/translate.ts";
import { number, UNDEFINED } from "../values/value.ts";
import { checkRead, filesTable } from "./files.ts";
import { scanFrame, type Table } from "./table.ts";

/** How many more bytes of rows a plan can carry. */
export interface Room {
  bytes: number;
}

/** Spark takes no message over 128 MB. */
const PLAN_BYTES = 32 << 20;

/** What a "remote" source of ours holds. */
export type Remote =
  /** Rows that are already in the form that plans work on. */
  | { readonly frame: Frame }
  | {
      readonly columns: StructType;
      readonly ordered: boolean;
      readonly open: (signal: AbortSignal | undefined, room: Room) => Promise<Table>;
    };

export interface Translated {
  readonly frame: Frame;
  /** Binds each scan to its table or files. Until then the frame's relation is incomplete. */
  readonly openScans: (signal: AbortSignal | undefined) => Promise<void>;
  /** The user's classes that the plan's functions name. */
  readonly classes: () => readonly unknown[];
}

export function translateWithScans(connection: Connection, executors: Executors, plan: Plan): Translated {
  const pending: Translated["openScans"][] = [];
  const room = { bytes: PLAN_BYTES };

  function later(scan: Scan, { columns, ordered, open }: Exclude<Remote, { frame: Frame }>): Frame {
    const { frame, fill } = scanFrame(scan, columns, ordered);
    pending.push(async (signal) => fill(await open(signal, room)));
    return frame;
  }

  function openScan(scan: Scan): Frame {
    const { source } = scan;
    if (source.kind === "range") {
      const relation = { range: { start: source.start, end: source.end, step: 1 } };
      return project({ relation, row: UNDEFINED, ordered: false }, number("double(id)"));
    }
    if (source.kind === "files") {
      checkRead(source.format, source.options);
      return later(scan, {
        columns: source.columns,
        ordered: false,
        open: (signal) => filesTable(connection, source, signal),
      });
    }
    if (source.kind !== "remote")
      throw new Error("These rows are on this machine. Send them with spark.dataset(rows).");
    const remote = source.relation as Remote;
    return "frame" in remote ? project(remote.frame, conform(remote.frame.row, scan.type)) : later(scan, remote);
  }

  const shipment: Shipment = { executors, functions: [], tasks: 0 };
  const frame = shipping(shipment, () => translatePlan(plan, openScan));
  if (shipment.tasks > 0) pending.push(executors.check);
  return {
    frame,
    classes: () => classesIn(shipment),
    openScans: async (signal) => void (await Promise.all(pending.map((open) => open(signal)))),
  };
}

export function remoteScan(name: string, remote: Remote, type: Scan["type"]): Plan {
  return { kind: "scan", source: { kind: "remote", name, relation: remote }, type, filters: [] };
}
