import type { KeyPart } from "../../codegen/fragment.ts";
import { field, literal, ROW } from "../../expression/build.ts";
import { replaceRow } from "../../expression/substitute.ts";
import type { Typed } from "../../plan/nodes.ts";
import { structType } from "../../schema/build.ts";
import { andThen, type Flow, project, type Stages, together } from "./flow.ts";
import type { StageId, TableSpec } from "./stage.ts";

const asKey = ({ value, type }: Typed): KeyPart => ({ value, type, nullsMatch: true, nanMatches: true });

/** The two fields of the rows that `lookUp` gives. */
export const [SEEKER, FOUND] = /* @__PURE__ */ ["row", "found"].map((name) => field(ROW, name));

/** Pairs each row with the row of a kept stage that has its keys. They compare as a group's keys do. */
export function lookUp(
  rows: Flow,
  keys: readonly Typed[],
  stage: StageId,
  stageKeys: readonly Typed[],
  stages: Stages,
): Flow {
  const table: TableSpec = {
    stage,
    keys: stageKeys.map(asKey),
    ranges: [],
    keepsProbeRows: false,
    keepsBuildRows: false,
    isOrderly: false,
    maySpill: true,
  };
  // Wrapped, so that no field's name meets one that the join adds.
  return andThen(rows, project(together([{ name: "row", value: ROW, type: rows.type }])), {
    kind: "probe",
    joinType: "inner",
    as: "found",
    keys: keys.map(({ value, type }) => asKey({ value: replaceRow(value, SEEKER), type })),
    bounds: [],
    condition: literal(true),
    table,
    type: structType([
      { name: "row", type: rows.type },
      { name: "found", type: stages.reading(stage).type },
    ]),
  });
}
