// Awkward column names and dates become a typed Dataset. Then four ways to write one query give one plan.
import { col, read, toTimestamp } from "clearset";

interface Reading {
  id: string;
  room: string;
  at: Date;
  celsius: number;
  side: string;
}

const readings = read
  .csv(new URL("data/sensors.csv", import.meta.url))
  .select(
    "id",
    col("room_id/id").alias("room"),
    toTimestamp(col("noted_date"), "dd-MM-yyyy HH:mm").alias("at"),
    col("temp").cast("double").alias("celsius"),
    "out/in",
  )
  .withColumnRenamed("out/in", "side")
  .as<Reading>();

const ways = [
  readings.filter((r) => r.celsius > 40).map((r) => ({ room: r.room, at: r.at, celsius: r.celsius })),
  readings.map((r) => ({ room: r.room, at: r.at, celsius: r.celsius })).filter((r) => r.celsius > 40),
  readings.filter(col("celsius").gt(40)).select("room", "at", "celsius"),
  readings.select("room", "at", "celsius").filter(col("celsius").gt(40)),
];

const plans = new Set(await Promise.all(ways.map((way) => way.explain())));
console.log(`${ways.length} ways, ${plans.size} plan:`);
for (const plan of plans) console.log(plan);
await ways[0].show();
