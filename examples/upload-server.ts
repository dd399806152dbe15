// Takes a CSV upload, and streams a report back. Nothing is collected, and no file is named.
//   curl --data-binary @examples/data/sales.csv http://127.0.0.1:8080
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { count, type Int, read, sum } from "clearset";

interface Sale {
  city: string;
  quantity: Int;
  price: number;
}

async function report(request: IncomingMessage, response: ServerResponse): Promise<void> {
  // If the client goes away, so does the query.
  const leaving = new AbortController();
  response.on("close", () => leaving.abort());
  const { signal } = leaving;

  const totals = read
    .csv<Sale>(request)
    .groupBy("city")
    .agg({ orders: count(), revenue: sum((sale) => sale.quantity * sale.price) })
    .orderBy("city");

  // The stream gives nothing before its first rows, so a bad upload can still be refused.
  response.setHeader("Content-Type", "text/csv");
  for await (const chunk of totals.stream.csv({ signal })) {
    if (!response.write(chunk)) await once(response, "drain", { signal });
  }
  response.end();
}

export const server = createServer((request, response) => {
  report(request, response).catch((error: Error) => {
    if (response.headersSent) response.destroy();
    else response.writeHead(400, { "Content-Type": "text/plain", Connection: "close" }).end(`${error.message}\n`);
  });
});

await once(server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1"), "listening");
console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
