import { startSpark } from "../../../scripts/spark-server.mjs";
import { SHARED_SERVER } from "./settings.ts";

/** Starts the server that most suites share. CLEARSET_SPARK_PORT names one that already runs with these settings. */
export default async function setup({ provide }) {
  if (process.env.CLEARSET_SPARK_PORT) return provide("sparkPort", Number(process.env.CLEARSET_SPARK_PORT));
  const server = await startSpark({ conf: SHARED_SERVER });
  provide("sparkPort", server.port);
  return server.stop;
}
