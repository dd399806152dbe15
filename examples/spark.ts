// Three examples on Spark: only `read` differs. `npm run spark` starts a server at this address.
import { connect } from "clearset/spark";
import { showListings } from "./queries/listings.ts";
import { showNeighbours } from "./queries/neighbours.ts";
import { showPeople } from "./queries/people.ts";

const spark = await connect(process.argv[2] ?? "sc://127.0.0.1:15002");
try {
  await showPeople(spark.read);
  await showListings(spark.read);
  await showNeighbours(spark.read);
} finally {
  await spark.close();
}
