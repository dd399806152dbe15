import type { Entry } from "./entry.ts";

const VOUCH = "If it has no effect outside itself, wrap the function in `pure(...)`.";

/** Why a function stays on the calling thread. `subject` is the construct that keeps it there. */
export const OBSTACLES = {
  outerWrite: {
    reason: (subject) => `${subject} changes something that outlives the call`,
    remedy: "Return a new value, or use an aggregate or `forEach`. For a cache, wrap the function in `pure(...)`.",
  },
  rowWrite: {
    reason: (subject) => `${subject} changes the row that the function was given`,
    remedy: "Change a copy, such as `{ ...row }` or `[...row.items]`.",
  },
  shares: {
    reason: (subject) => `${subject} shares an object that outlives the call with code that may change it`,
    remedy: "Hand over a copy.",
  },
  statefulPattern: {
    reason: (subject) => `${subject} uses a regular expression that keeps state between matches`,
    remedy: "Remove the flag `g` or `y`, or write the regular expression inside the function.",
  },
  unrepeatable: {
    reason: (subject) => `${subject} gives another result each time`,
    remedy: "Compute it once, in a `const` outside the function.",
  },
  getter: {
    reason: (subject) => `${subject} is a getter, and other threads have only an object's fields`,
    remedy: "Read fields instead, or copy the value into a `const` outside the function.",
  },
  noSource: { reason: (subject) => `${subject} has no source in this project`, remedy: VOUCH },
  unknownGlobal: { reason: (subject) => `${subject} is not known to be free of effects`, remedy: VOUCH },
  unknownFunction: {
    reason: (subject) => `${subject} is not known at build time`,
    remedy: "Call a function declaration or a `const`, by its name.",
  },
  unreachable: {
    reason: (subject) => `${subject} may change, and cannot be read from where the function is passed`,
    remedy: "Export it, pass it as an argument, or rename the variable that hides it.",
  },
  readEarly: {
    reason: (subject) => `${subject} may have changed since it was read`,
    remedy: "Make it a `const` that nothing changes, or read it inside the function.",
  },
  syntax: { reason: (subject) => `${subject} is beyond what the compiler can follow`, remedy: VOUCH },
  tied: {
    reason: (subject) => `${subject} has a meaning only where it is written`,
    remedy: "Read its value into a `const` outside the function, or move the code into a package.",
  },
  setUp: {
    reason: (subject) => `${subject} sets up something that the function uses, and other threads cannot repeat it`,
    remedy: "Do it in a statement at the top level of a module.",
  },
  unbundled: {
    reason: (subject) => `its packages cannot be bundled: ${subject}`,
    remedy: "Use a package that is written in JavaScript alone, and reads no files of its own.",
  },
  marked: { reason: () => "it is wrapped in `opaque`", remedy: "Remove `opaque`, if it has no effects." },
  internal: {
    reason: (subject) => `the compiler failed on it (${subject})`,
    remedy: "The result is still right. Please report this as a bug in clearset.",
  },
} satisfies Record<string, { readonly reason: (subject: string) => string; readonly remedy: string }>;

export const NOT_SHIPPED: Entry = {
  code: "CS230",
  message: (reason) => `The function is wrapped in \`pure\`, but stays on the calling thread: ${reason}`,
  remedy: "To keep it there, wrap it in `opaque(...)` instead.",
};
