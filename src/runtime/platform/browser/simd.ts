// SIMD loops run on tables in shared WebAssembly memory, which a page does not make.
import type * as Node from "../node/simd.ts";

export const selectWithSimd: typeof Node.selectWithSimd = (_, tests) => tests;
export const computeWithSimd: typeof Node.computeWithSimd = () => {};
export const tallyOf: typeof Node.tallyOf = () => undefined;
export const integerTable: typeof Node.integerTable = () => undefined;

export const lookUpIn: typeof Node.lookUpIn = () => {
  throw new Error("A page has no tables of integers.");
};
