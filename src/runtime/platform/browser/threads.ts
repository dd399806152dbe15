import type * as Node from "../node/threads.ts";

export const threadCount: typeof Node.threadCount = () => 1;
export const joinTeam: typeof Node.joinTeam = async () => undefined;
export const endAction: typeof Node.endAction = () => {};

/** A message, unlike a timer, is not delayed in a hidden tab. */
export const nextTurn: typeof Node.nextTurn = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => resolve(port1.close()));
    port1.start();
    port2.postMessage(0);
  });
