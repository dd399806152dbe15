// A week of earthquakes, cut into swarms as clicks are cut into sessions: a quiet hour in a network ends one.
import { count, desc, first, max, read, session } from "clearset";

interface Feature {
  properties: { net: string; time: number; mag: number; place: string };
}

const QUIET = 60 * 60_000;

await read
  .json<Feature>(new URL("../node_modules/vega-datasets/data/earthquakes.json", import.meta.url), { at: "features" })
  .map((feature) => feature.properties)
  .groupBy("net")
  .orderBy("time")
  .withColumns({ swarm: session((last, quake) => quake.time - last.time > QUIET) })
  .groupBy("net", "swarm")
  .agg({
    began: first((quake) => new Date(quake.time).toISOString().slice(0, 16)),
    quakes: count(),
    strongest: max("mag"),
  })
  .orderBy(desc("quakes"), "began")
  .limit(5)
  .show();
