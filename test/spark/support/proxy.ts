import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { onTestFinished } from "vitest";

/** A link to a loopback port that a test can break. With `certificate` it speaks TLS to the client. */
export async function startProxy(target: number, certificate?: { key: string; cert: string }) {
  const sockets = new Set();
  const proxy = {
    port: 0,
    /** Bytes from the server so far. */
    received: 0,
    /** The link is cut when this many have come. */
    cutAt: Number.POSITIVE_INFINITY,
    /** While true, nothing arrives and nothing closes. */
    silent: false,
    cut() {
      for (const socket of sockets) socket.destroy();
    },
  };
  function link(client) {
    const upstream = connect(target, "127.0.0.1");
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on("error", () => {}).on("close", () => (socket === client ? upstream : client).destroy());
    }
    client.pipe(upstream);
    upstream.on("data", (bytes) => {
      proxy.received += bytes.length;
      if (proxy.received > proxy.cutAt) {
        proxy.cutAt = Number.POSITIVE_INFINITY;
        proxy.cut();
      } else if (!proxy.silent) client.write(bytes);
    });
  }
  const server = certificate ? createTlsServer({ ...certificate, ALPNProtocols: ["h2"] }, link) : createServer(link);
  await once(server.listen(0, "127.0.0.1"), "listening");
  proxy.port = server.address().port;
  onTestFinished(() => {
    proxy.cut();
    server.close();
  });
  return proxy;
}
