// The average price by zip code, typed all the way to `collect`. spark.ts runs the same query on a cluster.
import { read } from "clearset";
import { showListings } from "./queries/listings.ts";

await showListings(read);
