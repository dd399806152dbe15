import { compileGraph } from "./compile-graph.ts";

process.stdout.write(JSON.stringify(await compileGraph(JSON.parse(process.argv[2] as string))));
