import { dataset } from "clearset";

export function trace(): string | undefined {
  dataset([{ n: 1 }]).filter((row) => row.n > 0); return new Error("here").stack?.split("\n")[1];
}
