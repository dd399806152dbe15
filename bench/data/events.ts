import type { Int } from "clearset";
import { inputFile, randomBelow, writeLines } from "./files.ts";

export interface Event {
  id: Int;
  user: string;
  at: number;
  kind: string;
  amount: number;
  text: string;
  trace: string;
  payload: string;
}

const KINDS = ["view", "click", "search", "cart", "order"];

/** 50,000 users, texts from 5,000 words, and a trace id that is malformed in one row of ten. */
export function* events(count: number): Iterable<Event> {
  const below = randomBelow(19_700_101);
  const letters = (alphabet: string, length: number) =>
    Array.from({ length }, () => alphabet[below(alphabet.length)]).join("");
  const hex = (length: number) => letters("0123456789abcdef", length);
  const words = Array.from({ length: 5_000 }, () => letters("aeioubdgklmnprst", 3 + below(6)));
  for (let id = 0; id < count; id++) {
    yield {
      id,
      user: `user${below(50_000)}`,
      at: 1_700_000_000_000 + id * 100 + below(600_000),
      kind: KINDS[below(KINDS.length)],
      amount: below(100_000) / 100,
      text: Array.from({ length: 3 + below(6) }, () => words[below(words.length)]).join(" "),
      trace: [hex(8), hex(4), (below(10) ? "4" : "x") + hex(3), `a${hex(3)}`, hex(12)].join("-"),
      payload: JSON.stringify({ page: `/${words[below(words.length)]}`, ms: below(2_000), ok: below(20) > 0 }),
    };
  }
}

function* lines(count: number): Iterable<string> {
  yield "id,user,at,kind,amount,text,trace,payload";
  for (const event of events(count)) {
    yield Object.values({ ...event, payload: `"${event.payload.replaceAll('"', '""')}"` }).join(",");
  }
}

export const eventsCsv = (count: number) => inputFile(`events-${count}.csv`, (path) => writeLines(path, lines(count)));
