// SIMD loops run on tables in shared WebAssembly memory, which a page does not make.
import type * as Node from "../node/simd.ts";

export const selectWithSimd: typeof Node.selectWithSimd = (_, tests) => tests;
export const computeWithSimd: typeof Node.computeWithSimd = () => undefined;
