import type { FileContext } from "../context.ts";
import type { TaggedCall } from "./recognize.ts";

export function checkSqlArgument(_call: TaggedCall, _file: FileContext): void {}
