// Names that are easy to mix up within a zip code. spark.ts runs the same query on a cluster.
import { read } from "clearset";
import { showNeighbours } from "./queries/neighbours.ts";

await showNeighbours(read);
