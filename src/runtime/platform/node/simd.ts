export { computeWithSimd, selectWithSimd } from "../../codegen/simd/vectorize.ts";
