import { range, read } from "clearset";
import { connect } from "clearset/spark";

interface Row { n: number; text: string }

async function main() {
  const rows = range(0, 400_000).map((n) => ({ n, text: `this is row number ${n}` }));
  await rows.write.csv("rows.csv");
  await rows.write.json("rows.json");
  await rows.write.parquet("rows.parquet");
  await rows.write.arrow("rows.arrow");
  const files = { csv: read.csv<Row>("rows.csv"), json: read.json<Row>("rows.json"), parquet: read.parquet<Row>("rows.parquet"), arrow: read.arrow<Row>("rows.arrow") };
  const counts: Record<string, unknown> = { spark: typeof connect };
  for (const [format, file] of Object.entries(files)) counts[format] = await file.filter((row) => row.n % 4 === 0).count();
  console.log(JSON.stringify(counts));
}

void main();
