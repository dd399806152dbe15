import { dataset, type Int, read } from "clearset";

interface Person { name: string; zip: Int; joined: Date; photo: Uint8Array; tags: string[] }

const people: Person[] = Array.from({ length: 3000 }, (_, n) => ({ name: `Zoë "${n}" 🙂`, zip: n as Int, joined: new Date(n * 1e8), photo: Uint8Array.of(n % 256), tags: [`${n}`] }));
const all = dataset(people);
const isAll = (rows: Person[]) => JSON.stringify(rows) === JSON.stringify(people);
const fileOf = async (stream: ReadableStream<Uint8Array>) => new File([await new Response(stream).blob()], "upload");
const served = (name: string) => new URL(name, location.href);

const attempts: Record<string, () => Promise<unknown>> = {
  csv: async () => isAll(await read.csv<Person>(await fileOf(all.stream.csv())).collect()),
  json: async () => isAll(await read.json<Person>(all.stream.json()).collect()),
  parquet: async () => isAll(await read.parquet<Person>(await fileOf(all.stream.parquet())).collect()),
  arrow: async () => isAll(await read.arrow<Person>(await all.toArrow()).collect()),
  gzip: async () => isAll(await read.csv<Person>(all.stream.csv({ compression: "gzip" })).collect()),
  cutGzip: async () => read.csv<Person>((await fileOf(all.stream.csv({ compression: "gzip" }))).slice(0, -3)).count(),
  codecs: () => Promise.all((["gzip", "zstd"] as const).map(async (compression) => isAll(await read.parquet<Person>(all.stream.parquet({ compression })).collect()))),
  rows: async () => isAll(await read.rows<Person>(people.values()).collect()),
  urls: () => Promise.all([read.csv(served("a.csv")).first(), read.json(served("a.json")).first(), read.parquet(served("a.parquet")).first(), read.arrow(served("a.arrow")).first()]),
  write: () => all.write.csv("people.csv"),
};

const results: Record<string, unknown> = {};
for (const name of new URLSearchParams(location.search).get("only")?.split(",") ?? Object.keys(attempts)) {
  results[name] = await attempts[name]().catch((error: Error) => error.message);
}
document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(results);
