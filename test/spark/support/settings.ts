export const TOKEN = "test-token-5f2c9a";

/** The tests are many short queries, which the optimizing compiler would only slow down. */
export const QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC";

export const SHARED_SERVER = {
  "spark.driver.memory": "2g",
  "spark.driver.extraJavaOptions": QUICK_JVM,
  "spark.sql.shuffle.partitions": 2,
  "spark.connect.authenticate.token": TOKEN,
  // The server ends each stream after this much, so a large result needs several reattaches.
  "spark.connect.execute.reattachable.senderMaxStreamSize": "8m",
};
