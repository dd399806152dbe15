// The only module that generated code imports. Libraries ship that code, so nothing here is ever removed or changed.
export { lambda, lambdaIn, partialLambda, requireVersion, VERSION } from "./runtime/compiled.ts";
export * from "./runtime/encoder/internal.ts";
