// What an action does to the process: threads, temporary files and open descriptors.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { col, Encoders, range, read, sum } from "clearset";
import { buildSync } from "esbuild";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { helpers } from "../../src/runtime/engine/threads/pool.ts";
import { expectInEveryMode, inMode } from "./modes.ts";

const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "clearset-engine-")));
afterAll(() => fs.rmSync(folder, { recursive: true }));
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

const onLinux = test.skipIf(process.platform !== "linux");

function openFiles() {
  const targets = fs.readdirSync("/proc/self/fd").map((name) => {
    try {
      return fs.readlinkSync(`/proc/self/fd/${name}`);
    } catch {
      return "";
    }
  });
  return targets.filter((target) => target.startsWith(folder));
}

describe("spilling", () => {
  const sorted = () => range(0, 500).orderBy("value");

  onLinux("leaves nothing after success, an early exit, an error or an abort", async () => {
    vi.stubEnv("TMPDIR", folder);
    const controller = new AbortController();
    const abort = () => controller.abort();
    const fail = () => {
      throw new Error("stop");
    };
    await inMode("spilling", async () => {
      expect(await sorted().collect()).toHaveLength(500);
      for await (const _ of sorted()) {
        expect(openFiles()).toHaveLength(1);
        break;
      }
      await expect(sorted().forEach(fail)).rejects.toThrow("stop");
      await expect(sorted().forEach(abort, controller)).rejects.toThrow("aborted");
    });
    expect(openFiles()).toEqual([]);
    expect(fs.readdirSync(folder).filter((name) => name.endsWith(".spill"))).toEqual([]);
  });

  test("says where the disk is full, and what to do", async () => {
    vi.spyOn(fs, "writeSync").mockImplementation(() => {
      throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
    });
    await expect(inMode("spilling", () => sorted().collect())).rejects.toThrow(
      /cannot spill to .*: the disk is full.*memoryLimit/,
    );
  });

  test.skipIf(process.platform === "win32")("names a temporary folder that is missing", async () => {
    vi.stubEnv("TMPDIR", join(folder, "missing"));
    await expect(inMode("spilling", () => sorted().collect())).rejects.toThrow(join(folder, "missing"));
  });
});

describe("a file", () => {
  const path = join(folder, "notes.csv");
  // Quoted text that looks like records makes splits guess wrongly where to start.
  const rows = Array.from({ length: 300 }, (_, id) => ({ id, note: id % 9 ? "plain" : "x\n7,fake".repeat(90) }));
  fs.writeFileSync(path, `id,note\n${rows.map(({ id, note }) => `${id},"${note}"\n`).join("")}`);
  const notes = () => read.csv(path, { encoder: Encoders.struct({ id: Encoders.int, note: Encoders.string }) });

  test("gives each row once, also to a closure, when splits start inside quotes", async () => {
    await expectInEveryMode(() => notes().collect(), rows);
    await expectInEveryMode(
      async () => {
        const seen = [];
        await notes()
          .filter(col("id").lt(200))
          .filter((row) => seen.push(row.id))
          .count();
        return seen;
      },
      rows.slice(0, 200).map(({ id }) => id),
    );
  });

  onLinux("is closed on every thread when a loop is left early", async () => {
    await inMode("workers", async () => {
      for await (const row of notes()) if (row.id === 100) break;
    });
    expect(openFiles()).toEqual([]);
  });
});

describe("workers", () => {
  const total = (end) =>
    range(0, end)
      .agg({ total: sum("value") })
      .first();

  test("one that dies fails the action, and the next action has a new one", async () => {
    await inMode("workers", async () => {
      await total(500);
      const endless = total(1e15);
      setTimeout(() => helpers[0].worker.terminate(), 20);
      await expect(endless).rejects.toThrow("A worker thread died");
      expect(await total(500)).toEqual({ total: 124_750 });
    });
  });

  test("serve several actions at once, and one inside another's loop", async () => {
    await inMode("workers", async () => {
      expect(await Promise.all([total(300), total(400)])).toEqual([{ total: 44_850 }, { total: 79_800 }]);
      for await (const n of range(0, 900).filter(col("value").gte(898)))
        expect((await total(n)).total).toBe((n * (n - 1)) / 2);
    });
  });

  test("start from a minified bundle, only for a large input, without the user's hooks, and let the process end", () => {
    const [program, hook] = [join(folder, "program.mjs"), join(folder, "hook.mjs")];
    const contents = `
      import { configure, range, sum } from "clearset";
      let started = 0;
      process.on("worker", (worker) => worker.on("error", () => process.exit(3)) && started++);
      configure({ threads: 2 });
      const total = async (end) => (await range(0, end).agg({ total: sum("value") }).first()).total;
      console.log(await total(1000), await new Promise(setImmediate).then(() => started));
      console.log(await total(3e7), started);
      process.on("exit", () => console.log(performance.now() - ended < 9000));
      const ended = performance.now();`;
    const resolveDir = fileURLToPath(new URL("../..", import.meta.url));
    buildSync({
      stdin: { contents, resolveDir },
      outfile: program,
      bundle: true,
      minify: true,
      format: "esm",
      platform: "node",
      conditions: ["clearset-source"],
    });
    fs.writeFileSync(hook, 'import { writeSync } from "node:fs"; writeSync(1, "hook\\n");');
    const flag = `--import=${pathToFileURL(hook)}`;
    const output = execFileSync(process.execPath, [flag, program], {
      env: { ...process.env, NODE_OPTIONS: flag, NO_COLOR: "1", FORCE_COLOR: "0" },
      encoding: "utf8",
    });
    expect(output).toBe("hook\n499500 0\n449999985000000 1\ntrue\n");
  });
});
