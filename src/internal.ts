// The only module that generated code imports. Libraries ship that code, so nothing here is ever removed or changed.

export * from "./runtime/encoder/internal.ts";
export { lambda, lambdaIn, partialLambda, requireVersion, VERSION } from "./runtime/expression/compiled.ts";
