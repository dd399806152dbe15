// Flights are the facts, and airports are the dimension at both ends: the busiest routes out of California, by state.
import { count, desc, median, quantile, read } from "clearset";

interface Flight {
  origin: string;
  destination: string;
  delay: number;
}

interface Airport {
  iata: string;
  state: string;
}

const data = (name: string): URL => new URL(`../node_modules/vega-datasets/data/${name}`, import.meta.url);
const airports = read.csv<Airport>(data("airports.csv"));

await read
  .json<Flight>(data("flights-20k.json"))
  .joinAs("from", airports, (flight, airport) => flight.origin === airport.iata)
  .joinAs("to", airports, (flight, airport) => flight.destination === airport.iata)
  .filter((flight) => flight.from.state === "CA")
  .groupBy({ state: (flight) => flight.to.state })
  .agg({
    flights: count(),
    late: count((flight) => flight.delay > 15),
    median: median("delay"),
    p75: quantile("delay", 0.75),
  })
  .orderBy(desc("flights"))
  .limit(5)
  .show();
