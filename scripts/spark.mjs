// `npm run spark -- [--port 15002] [--master "local[*]"] [--conf key=value ...]`
import { parseArgs } from "node:util";
import { startSpark } from "./spark-server.mjs";

const { values } = parseArgs({
  options: {
    port: { type: "string", default: "15002" },
    master: { type: "string", default: "local[*]" },
    conf: { type: "string", multiple: true, default: [] },
  },
});
const conf = Object.fromEntries(values.conf.map((setting) => setting.split(/=(.*)/s)));

let server;
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, async () => {
    await server?.stop();
    process.exit(0);
  });
}

try {
  server = await startSpark({ port: Number(values.port), master: values.master, conf });
} catch (error) {
  const inUse = `Port ${values.port} is in use. Choose another: npm run spark -- --port 15003`;
  console.error(error.code === "EADDRINUSE" ? inUse : error.message);
  process.exit(1);
}
console.log(`Spark is ready at ${server.url}. Its log is ${server.log}. Press Ctrl-C to stop it.`);
await server.exited;
process.exitCode = 1;
