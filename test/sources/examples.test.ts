import { createReadStream } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { printed } from "../api/fixtures.ts";

test("the example server answers an upload with a report, and a bad one with its line", async () => {
  vi.stubEnv("PORT", "0");
  const load = () => import("../../examples/upload-server.ts");
  const [url] = /http:\S+/.exec(await printed(load));
  const { server } = await load();
  onTestFinished(() => [server.closeAllConnections(), server.close()]);
  const post = async (body) => {
    const response = await fetch(url, { method: "POST", body, duplex: "half" });
    return [response.status, await response.text()];
  };
  const sales = createReadStream(new URL("../../examples/data/sales.csv", import.meta.url));
  expect(await post(sales)).toEqual([200, "city,orders,revenue\nLima,1,4\nOslo,2,24\nPune,1,6.25\n"]);
  const long = `city,quantity,price\n${"Oslo,2,0.5\n".repeat(200_000)}`;
  expect(await post(long)).toEqual([200, "city,orders,revenue\nOslo,200000,200000\n"]);
  expect(await post(`${long}Lima,many,1\n`)).toEqual([400, expect.stringContaining('line 200002, column "quantity"')]);
});
