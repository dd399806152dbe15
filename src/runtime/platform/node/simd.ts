export { integerTable, lookUpIn } from "../../codegen/simd/integer-table.ts";
export { tallyOf } from "../../codegen/simd/tally.ts";
export { computeWithSimd, selectWithSimd } from "../../codegen/simd/vectorize.ts";
