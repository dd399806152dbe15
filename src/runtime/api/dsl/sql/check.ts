import { ROW } from "../../../expression/build.ts";
import type { DataType } from "../../../schema/types.ts";
import { parseSql } from "./parser.ts";

/** For the compiler: what is wrong with `text` on rows of type `row`, if anything. Without a row, it checks syntax. */
export function checkSql(text: string, row: DataType | undefined): string | undefined {
  try {
    const parsed = parseSql(text);
    if (row) parsed({ value: ROW, type: row });
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
