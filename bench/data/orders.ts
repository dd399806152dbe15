import type { Int } from "clearset";
import { csvLines, inputFile, isoDays, randomBelow, writeLines } from "./files.ts";

/** The columns of TPC-H's lineitem that Q1 and Q6 read, with about its distributions, and the key of a part. */
export interface LineItem {
  partKey: Int;
  quantity: number;
  price: number;
  discount: number;
  tax: number;
  returnFlag: string;
  lineStatus: string;
  shipDate: Date;
}

export interface Part {
  key: Int;
  weight: number;
}

const PARTS = 100_000;

// Spread out, so that the join is not a look-up in a dense array.
const keyOfPart = (index: number) => index * 9_973 + 17;

function* lineItems(count: number): Iterable<Record<keyof LineItem, unknown>> {
  const below = randomBelow(19_920_102);
  const shipDates = isoDays("1992-01-02", 2_526);
  for (let row = 0; row < count; row++) {
    const [quantity, shipDate] = [1 + below(50), shipDates[below(shipDates.length)]];
    const isOpen = shipDate > "1995-06-17";
    yield {
      partKey: keyOfPart(below(PARTS)),
      quantity,
      price: (quantity * (90_000 + below(120_000))) / 100,
      discount: below(11) / 100,
      tax: below(9) / 100,
      returnFlag: shipDate > "1995-06-02" ? "N" : "AR"[below(2)],
      lineStatus: isOpen ? "O" : "F",
      shipDate,
    };
  }
}

function* parts(): Iterable<Part> {
  const below = randomBelow(7);
  for (let index = 0; index < PARTS; index++) yield { key: keyOfPart(index), weight: (1 + below(5_000)) / 100 };
}

export const lineItemsCsv = (count: number) =>
  inputFile(`line-items-${count}.csv`, (path) => writeLines(path, csvLines(lineItems(count))));

export const partsCsv = () => inputFile("parts.csv", (path) => writeLines(path, csvLines(parts())));
