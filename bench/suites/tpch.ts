// TPC-H beside DuckDB: from Parquet, then loaded into memory. With --scale=5 it reads Parquet only, and reports peak memory.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { tpchFolder } from "../data/tpch.ts";
import { isSelected, numberOption, Tally } from "../harness.ts";
import { QUERIES } from "../tpch/queries.ts";
import { sqlAt } from "../tpch/sql.ts";
import { cached, type Tables, tablesIn } from "../tpch/tables.ts";

const scale = numberOption("scale") ?? 1;
const folder = await tpchFolder(scale);
const [files, sql] = [tablesIn(folder), sqlAt(scale)];
const rowsOf = async (index: number, tables: Tables) =>
  (await (await QUERIES[index](tables, scale)).collect()).map(Object.values);

const PEAK = "--peak-of=";
const alone = process.argv.find((word) => word.startsWith(PEAK))?.slice(PEAK.length);

async function openDuckDB() {
  const { duck, duckValues, quoted } = await import("../peers.ts");
  const create = async (kind: string) => {
    for (const name of Object.keys(files))
      await duck(`CREATE OR REPLACE ${kind} ${name} AS FROM ${quoted(join(folder, `${name}.parquet`))}`);
  };
  await create("VIEW");
  return { duck, duckValues, create };
}

async function runAlone(): Promise<void> {
  const peer = alone === "duckdb" && (await openDuckDB());
  for (const index of QUERIES.keys()) await (peer ? peer.duck(sql[index]) : rowsOf(index, files));
  console.log(Math.round(process.resourceUsage().maxRSS / 1024));
}

async function race(): Promise<void> {
  const { duck, duckValues, create } = await openDuckDB();
  const raceAll = async (place: string, tables: Tables, runs?: number): Promise<Tally> => {
    const tally = new Tally();
    for (const index of QUERIES.keys()) {
      const contenders = { clearset: () => rowsOf(index, tables), duckdb: () => duckValues(sql[index]) };
      await tally.compare({ name: `Q${String(index + 1).padStart(2, "0")} ${place}`, contenders, runs });
    }
    tally.print(`TPC-H, scale ${scale}, ${place}`);
    return tally;
  };
  (await raceAll("from Parquet", files, scale > 1 ? 1 : numberOption("runs"))).print(
    `TPC-H, scale ${scale}, from Parquet, first runs`,
    "firsts",
  );
  if (scale > 1) {
    const peakOf = (name: string) =>
      execFileSync(process.execPath, [process.argv[1], `--scale=${scale}`, PEAK + name], { encoding: "utf8" }).trim();
    console.log(
      `=> Peak memory of a process that runs all 22: clearset ${peakOf("clearset")} MB, duckdb ${peakOf("duckdb")} MB`,
    );
    return;
  }
  if (!["cache()", ...QUERIES.map((_, index) => `Q${String(index + 1).padStart(2, "0")} in memory`)].some(isSelected))
    return;
  for (const name of Object.keys(files)) await duck(`DROP VIEW ${name}`);
  let tables: Tables | undefined;
  const loading = new Tally();
  await loading.compare({
    name: "cache() of the tables",
    contenders: {
      clearset: async () => {
        tables = await cached(files);
        return tables.lineitem.count();
      },
      duckdb: async () => {
        await create("TABLE");
        return (await duck("SELECT count(*) FROM lineitem"))[0][0];
      },
    },
    runs: 1,
  });
  loading.print("cache() of the TPC-H tables");
  if (!tables) await create("TABLE");
  await raceAll("in memory", tables ?? (await cached(files)), numberOption("runs"));
}

await (alone ? runAlone() : race());
