import { runAlone } from "../../engine/schedule/task.ts";
import type * as Node from "../node/threads.ts";

export const threadCount: typeof Node.threadCount = () => 1;

export const shareTasks: typeof Node.shareTasks = (_job, tasks, runner) => runAlone(tasks, runner);

export const runSharer: typeof Node.runSharer = () => undefined;

/** A message, unlike a timer, is not delayed in a hidden tab. */
export const nextTurn: typeof Node.nextTurn = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => resolve(port1.close()));
    port1.start();
    port2.postMessage(0);
  });

export const loadSpilling: typeof Node.loadSpilling = () =>
  Promise.reject(new Error("A browser cannot spill to disk."));
