export { Overflow } from "./groups.ts";
export { spillJoin } from "./join.ts";
export { Run } from "./run.ts";
export { SortedRuns } from "./sort.ts";
