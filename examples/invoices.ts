// A savings plan buys a few shares on the first of each month, at the prices of 2009. Each quarter gets an invoice.
import { addDays, count, type Day, type Decimal, dataset, decimal, read, startOf, sum } from "clearset";

interface Quote {
  symbol: string;
  date: Day;
  price: Decimal<2>;
}

const COMMISSION = 0.0025;
const DAYS_TO_PAY = 30;

// The file spells its dates "Jan 1 2009".
const quotes = read.csv<Quote>(new URL("../node_modules/vega-datasets/data/stocks.csv", import.meta.url));
const plan = dataset([
  { symbol: "AAPL", shares: 7 },
  { symbol: "IBM", shares: 10 },
  { symbol: "MSFT", shares: 25 },
]);

await quotes
  .filter((quote) => startOf("year", quote.date) === "2009-01-01")
  .joinAs("order", plan, (quote, order) => quote.symbol === order.symbol)
  .withColumns({ cost: (line) => decimal(line.price * line.order.shares, 2) })
  // Each line's fee is rounded to the cent, as it is printed, so the totals are those of the printed lines.
  .withColumns({ fee: (line) => decimal(line.cost * COMMISSION, 2) })
  .groupBy({ quarter: (line) => startOf("quarter", line.date) })
  .agg({ lines: count(), shares: sum("cost"), fees: sum("fee") })
  .withColumns({
    total: (invoice) => decimal(invoice.shares + invoice.fees, 2),
    due: (invoice) => addDays(startOf("quarter", addDays(invoice.quarter, 92)), DAYS_TO_PAY),
  })
  .orderBy("quarter")
  .show();
