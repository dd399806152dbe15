import { expect, test } from "vitest";
import { parseAddress } from "../../src/runtime/spark/client/address.ts";

test("reads the standard connection string", () => {
  expect(parseAddress("sc://localhost")).toMatchObject({ target: "localhost:15002", tls: false, token: undefined });
  expect(parseAddress("sc://[::1]:7/;user_id=ada;token=a%3Bb==;x-cluster=7;")).toMatchObject({
    target: "[::1]:7",
    tls: false,
    token: "a;b==",
    userId: "ada",
    headers: new Map([["x-cluster", "7"]]),
  });
});

test("a token for another machine turns TLS on", () => {
  expect(parseAddress("sc://spark.example:443/;token=secret").tls).toBe(true);
  expect(parseAddress("sc://127.0.0.1.example/;token=secret").tls).toBe(true);
  expect(parseAddress("sc://localhost/;use_ssl=TRUE").tls).toBe(true);
});

test.for([
  ["http://localhost/;token=secret", "not sc://"],
  ["sc://localhost;token=secret", "not sc://"],
  ["sc://ada:secret@localhost", "not sc://"],
  ["sc://localhost:70000/;token=secret", "port"],
  ["sc://localhost/;secret", "parameter 1 is not name=value"],
  ["sc://localhost/;token=secret%", "%25"],
  ["sc://localhost/;token=secret%0A", "printable"],
  ["sc://localhost/;use_ssl=secret", "use_ssl"],
  ["sc://spark.example/;use_ssl=false;token=secret", "unencrypted"],
])("%s is an error that does not repeat it", ([url, problem]) => {
  expect(() => parseAddress(url)).toThrow(problem);
  expect(() => parseAddress(url)).not.toThrow("secret");
});
