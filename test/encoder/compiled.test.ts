import { describe } from "vitest";

// These share one file so that they share one compiler, which takes longer to start than they take to run.
describe("spellings", () => import("./compiled/spellings.ts"));
describe("classes", () => import("./compiled/classes.ts"));
describe("inferred types", () => import("./compiled/inferred.ts"));
describe("random types", () => import("./compiled/round-trip.ts"));
describe("generated code", () => import("./compiled/generated-code.ts"));
describe("encoders built by hand", () => import("./compiled/by-hand.ts"));
describe("build errors", () => import("./compiled/diagnostics.ts"));
