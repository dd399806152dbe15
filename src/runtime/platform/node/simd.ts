export { integerTable, lookUpIn } from "../../engine/simd/integer-table.ts";
export { computeWithSimd, selectWithSimd } from "../../engine/simd/vectorize.ts";
