// Starts a Spark Connect server that listens on loopback only.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sparkHome, sparkPython } from "./spark-home.mjs";

const HOST = "127.0.0.1";
const START_SECONDS = 240;

/** Gives `port` if nothing listens there, or any free port for 0. */
export async function freePort(port = 0) {
  const probe = createServer().listen(port, HOST);
  await once(probe, "listening");
  const found = probe.address().port;
  await new Promise((resolve) => probe.close(resolve));
  return found;
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, HOST);
    socket.on("error", () => resolve(false));
    socket.on("connect", () => resolve(Boolean(socket.destroy())));
  });
}

function launch(folder, version, master, conf) {
  const home = sparkHome(version);
  const log = openSync(join(folder, "server.log"), "w");
  const options = Object.entries(conf).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);
  const main = "org.apache.spark.sql.connect.service.SparkConnectServer";
  const env = {
    SPARK_HOME: home,
    SPARK_LOCAL_IP: HOST,
    SPARK_LOCAL_HOSTNAME: HOST,
    SPARK_SCALA_VERSION: "2.13",
    PYSPARK_PYTHON: sparkPython(version),
  };
  const child = spawn(
    join(home, "bin", "spark-submit"),
    ["--class", main, "--master", master, ...options, "spark-internal"],
    // In a group of its own, so that `stop` reaches the executors too.
    { cwd: folder, detached: true, stdio: ["ignore", log, log], env: { ...process.env, ...env } },
  );
  closeSync(log);
  return child;
}

/** Resolves when the server accepts connections. Its tables and logs are in a temporary folder, until `stop()`. */
export async function startSpark({ port: wanted = 0, master = "local[2]", conf = {}, version } = {}) {
  const port = await freePort(wanted);
  const folder = mkdtempSync(join(tmpdir(), "clearset-spark-"));
  const log = join(folder, "server.log");
  const child = launch(folder, version, master, {
    "spark.connect.grpc.binding.address": HOST,
    "spark.connect.grpc.binding.port": port,
    "spark.driver.bindAddress": HOST,
    "spark.driver.host": HOST,
    "spark.ui.enabled": false,
    "spark.local.dir": folder,
    "spark.sql.shuffle.partitions": 4,
    ...conf,
  });
  const exited = once(child, "exit");

  function kill() {
    try {
      process.kill(-child.pid, "SIGKILL");
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
  async function stop() {
    if (process.listeners("exit").includes(kill)) kill();
    process.off("exit", kill);
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
  process.on("exit", kill);

  const deadline = Date.now() + START_SECONDS * 1000;
  while (!(await isListening(port))) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      const tail = readFileSync(log, "utf8").slice(-3000);
      await stop();
      throw new Error(`Spark did not start. It needs Java 17 or later. The end of its log:\n${tail}`);
    }
    await sleep(200);
  }
  return { url: `sc://${HOST}:${port}`, port, log, exited, stop };
}
