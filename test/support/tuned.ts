import { sharing } from "../../src/runtime/engine/threads/share.ts";
import { settings, tuning } from "../../src/runtime/settings.ts";

/** Runs `action` with these settings and tuning knobs, and then puts them back. */
export async function tuned(changes, action) {
  const before = [{ ...settings }, { ...tuning }, { ...sharing }];
  for (const [name, value] of Object.entries(changes)) {
    const holder = [tuning, sharing].find((knobs) => name in knobs) ?? settings;
    holder[name] = value;
  }
  try {
    return await action();
  } finally {
    Object.assign(settings, { threads: undefined, memoryLimit: undefined }, before[0]);
    Object.assign(tuning, before[1]);
    Object.assign(sharing, before[2]);
  }
}
