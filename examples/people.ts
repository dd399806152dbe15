// Four filters, as lambdas, mixed, and in the DSL, with one answer. spark.ts runs the same queries on a cluster.
import { read } from "clearset";
import { showPeople } from "./queries/people.ts";

await showPeople(read);
