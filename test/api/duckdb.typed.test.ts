import { DuckDBInstance } from "@duckdb/node-api";
import {
  avg,
  collectList,
  count,
  countDistinct,
  type Dataset,
  type Int,
  max,
  min,
  read,
  stddev,
  sum,
  year,
} from "clearset";
import { afterAll, expect, test } from "vitest";
import { vegaFile } from "./fixtures.ts";

interface Flight {
  delay: Int;
  distance: Int;
  origin: string;
  destination: string;
}

interface Airport {
  iata: string;
  state: string;
  latitude: number;
}

interface Route {
  origin: string;
  destination: string;
  count: Int;
}

interface Movie {
  majorGenre: string | null;
  mpaaRating: string | null;
  director: string | null;
  usGross: number | null;
  imdbRating: number | null;
}

const flights = read.json<Flight>(vegaFile("flights-5k.json"));
const airports = read.csv<Airport>(vegaFile("airports.csv"));
const routes = read.csv<Route>(vegaFile("flights-airport.csv"));
const movies = read.json<Movie>(vegaFile("movies.json"));

const instance = await DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" });
const duck = await instance.connect();
afterAll(() => instance.closeSync());

const tables = {
  flights: ["delay, distance, origin, destination", "flights-5k.json"],
  airports: ["iata, state, latitude", "airports.csv"],
  routes: ["*", "flights-airport.csv"],
  weather: ["*", "seattle-weather.csv"],
  movies: [`"Major Genre" genre, "MPAA Rating" mpaa, Director, "US Gross" gross, "IMDB Rating" rating`, "movies.json"],
};
for (const [name, [columns, file]] of Object.entries(tables)) {
  const reader = file.endsWith(".csv") ? "read_csv" : "read_json";
  await duck.run(`CREATE TABLE ${name} AS SELECT ${columns} FROM ${reader}(?)`, [vegaFile(file)]);
}

/** Row order aside, and with numbers as floats, since sums are taken in different orders. */
function comparable(rows: unknown[][]) {
  const round = (_: string, value: unknown) =>
    typeof value === "number" || typeof value === "bigint" ? Math.fround(Number(value)) : value;
  return rows.map((row) => JSON.stringify(row, round)).sort();
}

async function expectAgreement(ours: Dataset<object>, sql: string) {
  const theirs = (await duck.runAndReadAll(sql)).getRowsJS();
  expect(theirs.length).toBeGreaterThan(0);
  expect(comparable((await ours.collect()).map((row) => Object.values(row)))).toEqual(comparable(theirs));
}

test("every aggregate, over null keys and null values", () =>
  expectAgreement(
    movies.groupBy("majorGenre", "mpaaRating").agg({
      n: count(),
      gross: sum("usGross"),
      rating: avg((movie) => movie.imdbRating),
      spread: stddev("imdbRating"),
      worst: min("imdbRating"),
      last: max("director"),
      directors: countDistinct("director"),
      ratings: collectList("imdbRating"),
    }),
    `SELECT genre, mpaa, count(*), sum(gross), avg(rating), stddev_samp(rating), min(rating), max(Director),
       count(DISTINCT Director), coalesce(list(rating ORDER BY rowid) FILTER (rating IS NOT NULL), [])
     FROM movies GROUP BY ALL`,
  ));

test("aggregates of a whole table", () =>
  expectAgreement(
    flights.filter("delay > 0").agg({ n: count(), perMile: avg((f) => f.delay / f.distance), top: max("delay") }),
    "SELECT count(*), avg(delay / distance), max(delay) FROM flights WHERE delay > 0",
  ));

test("computed keys on a DataFrame", () =>
  expectAgreement(
    read
      .csv(vegaFile("seattle-weather.csv"))
      .groupBy(year("date").alias("year"), "weather")
      .agg({ rain: sum("precipitation"), wind: stddev("wind") }),
    "SELECT year(date), weather, sum(precipitation), stddev_samp(wind) FROM weather GROUP BY ALL",
  ));

test("reduceByKey", () =>
  expectAgreement(
    flights.map((f): [string, number] => [f.origin, f.distance]).reduceByKey((a, b) => a + b),
    "SELECT origin, sum(distance) FROM flights GROUP BY ALL",
  ));

test.each(["inner", "left", "right", "full", "semi", "anti"] as const)("a %s join on two names", (type) =>
  expectAgreement(
    flights.join(routes, ["origin", "destination"], type),
    type === "semi" || type === "anti"
      ? `SELECT * FROM flights ${type} JOIN routes USING (origin, destination)`
      : `SELECT origin, destination, delay, distance, count FROM flights ${type} JOIN routes USING (origin, destination)`,
  ),
);

test.each(["inner", "left", "right", "full"] as const)("a %s joinWith, with more than an equality", (type) =>
  expectAgreement(
    flights
      .joinWith(airports, (f, a) => f.origin === a.iata && f.delay > a.latitude && a.state !== "TX", type)
      .groupByKey(([, airport]) => airport?.state ?? null)
      .agg(
        count(),
        sum(([flight]) => flight?.delay),
      ),
    `SELECT state, count(*), sum(delay) FROM flights
     ${type} JOIN airports ON origin = iata AND delay > latitude AND state <> 'TX' GROUP BY ALL`,
  ),
);

test("a join on a key with nulls", () => {
  const best = movies.groupBy("director").agg({ best: max("imdbRating") });
  return expectAgreement(
    movies.select("director", "imdbRating").join(best, "director", "left").filter("best IS NULL OR imdbRating < best"),
    `SELECT Director, rating, best FROM movies LEFT JOIN (SELECT Director, max(rating) best FROM movies GROUP BY ALL)
     USING (Director) WHERE best IS NULL OR rating < best`,
  );
});

test.each(["intersect", "except"] as const)("%s", (operation) => {
  const kinds = (condition: string) => movies.filter(condition).select("majorGenre", "mpaaRating");
  return expectAgreement(
    kinds("imdbRating < 6")[operation](kinds("imdbRating > 8")),
    `SELECT genre, mpaa FROM movies WHERE rating < 6 ${operation} SELECT genre, mpaa FROM movies WHERE rating > 8`,
  );
});
