// Starts SeaweedFS and PostgreSQL on loopback, and names them to the tests in the usual variables.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { AwsClient } from "aws4fetch";
import pg from "pg";
import { programOf } from "../../scripts/servers.mjs";

const NOBODY = 65_534;

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export default async function setup() {
  const folder = mkdtempSync(join(tmpdir(), "clearset-servers-"));
  chmodSync(folder, 0o755);
  const running = [];
  const stop = async () => {
    const alive = running.filter(({ child }) => child.exitCode === null && child.signalCode === null);
    await Promise.all(alive.map(({ child, signal }) => child.kill(signal) && once(child, "exit")));
    rmSync(folder, { recursive: true, force: true });
  };

  async function start(name, args, { signal, answer, ...options }) {
    const log = join(folder, `${name}.log`);
    const output = openSync(log, "w");
    const child = spawn(programOf(name), args, { cwd: folder, stdio: ["ignore", output, output], ...options });
    running.push({ child, signal });
    for (const deadline = Date.now() + 90_000; Date.now() < deadline && child.exitCode === null; await pause(200)) {
      if (await answer().catch(() => false)) return;
    }
    throw new Error(`${name} did not start:\n${readFileSync(log, "utf8").slice(-3000)}`);
  }

  async function startS3(ports) {
    const [accessKey, secretKey] = [crypto.randomUUID(), crypto.randomUUID()];
    const identities = [
      { name: "tests", credentials: [{ accessKey, secretKey }], actions: ["Admin", "Read", "Write", "List"] },
      { name: "anonymous", actions: ["Read:public", "List:public"] },
    ];
    writeFileSync(join(folder, "s3.json"), JSON.stringify({ identities }));
    mkdirSync(join(folder, "s3"));
    const flags = ["s3", "master", "volume", "filer"].flatMap((part, index) => [
      `-${part}.port=${ports[2 * index]}`,
      `-${part}.port.grpc=${ports[2 * index + 1]}`,
    ]);
    const endpoint = `http://127.0.0.1:${ports[0]}`;
    const client = new AwsClient({ accessKeyId: accessKey, secretAccessKey: secretKey, service: "s3", retries: 0 });
    const put = async (path, body) => (await client.fetch(`${endpoint}/${path}`, { method: "PUT", body })).ok;
    const local = ["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-s3.port.iceberg=0"];
    const small = ["-master.peers=none", "-master.volumeSizeLimitMB=64", "-volume.max=100", "-volume.minFreeSpace=0"];
    await start("weed", ["server", "-dir=s3", "-s3", "-s3.config=s3.json", ...local, ...small, ...flags], {
      signal: "SIGKILL",
      answer: () => Promise.all([put("lake"), put("public")]).then(() => put("lake/ready", "yes")),
    });
    for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
    Object.assign(process.env, {
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: accessKey,
      AWS_SECRET_ACCESS_KEY: secretKey,
    });
  }

  async function startPostgres(port) {
    const data = join(folder, "postgres");
    const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    mkdirSync(data, 0o700);
    if (user.uid) chownSync(data, NOBODY, NOBODY);
    const init = ["-D", data, "-U", "tests", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"];
    execFileSync(programOf("initdb"), init, { ...user, cwd: folder });
    for (const name of Object.keys(process.env)) if (name.startsWith("PG")) delete process.env[name];
    Object.assign(process.env, { PGHOST: "127.0.0.1", PGPORT: port, PGUSER: "tests", PGDATABASE: "postgres" });
    const answer = async () => {
      const client = new pg.Client();
      await client.connect();
      return client.end().then(() => true);
    };
    await start("postgres", ["-D", data, "-h", "127.0.0.1", "-p", port, "-k", "", "-F"], {
      ...user,
      signal: "SIGQUIT",
      answer,
    });
  }

  const [postgresPort, ...s3Ports] = await freePorts(9);
  const started = await Promise.allSettled([startS3(s3Ports), startPostgres(String(postgresPort))]);
  const failure = started.find(({ status }) => status === "rejected");
  if (failure) await stop().then(() => Promise.reject(failure.reason));
  return stop;
}
