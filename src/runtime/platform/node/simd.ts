export { computeWithSimd, selectWithSimd } from "../../engine/simd/vectorize.ts";
