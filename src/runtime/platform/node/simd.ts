export { integerTable, lookUpIn } from "../../engine/simd/integer-table.ts";
export { tallyOf } from "../../engine/simd/tally.ts";
export { computeWithSimd, selectWithSimd } from "../../engine/simd/vectorize.ts";
