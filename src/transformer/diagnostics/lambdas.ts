import type { Entry } from "./entry.ts";

/** Why a lambda, or a part of it, stays a closure. `subject` is the construct that caused it. */
export const FALLBACKS = {
  syntax: {
    code: "CS201",
    message: (subject) => `${subject} is not lifted`,
    remedy: "Write it with expressions, `const`, `if`, `switch` and array methods such as `some`, `map` and `reduce`.",
  },
  unknownFunction: {
    code: "CS202",
    message: (subject) => `${subject} is not known at build time`,
    remedy:
      "Use a function declaration, a `const` or a private method. " +
      "To lift the arguments of your own function, tag it with `@clearset lift NAME`.",
  },
  noSource: {
    code: "CS203",
    message: (subject) => `${subject} has no source in this project`,
    remedy: "Put the tests that can be lifted ahead of it, so that it runs on fewer rows.",
  },
  unknownBuiltin: {
    code: "CS204",
    message: (subject) => `${subject} is not among the built-ins that are lifted`,
    remedy: "Use one of the built-ins listed in docs/lambdas.md.",
  },
  unrepeatable: {
    code: "CS205",
    message: (subject) => `${subject} gives another result each time`,
    remedy: "Compute it once, in a `const` outside the lambda. To keep random rows, use `sample`.",
  },
  sideEffect: {
    code: "CS206",
    message: (subject) => `${subject} has a side effect`,
    remedy: "Return a new value, or use an aggregate or `forEach`.",
  },
  accessor: {
    code: "CS207",
    message: (subject) => `${subject} is a getter or a method, which can run any code`,
    remedy: "Read fields instead, make the method a function, or copy the value into a `const` outside the lambda.",
  },
  recursion: {
    code: "CS208",
    message: (subject) => `${subject} is recursive`,
    remedy: "Write it without recursion.",
  },
  unreachable: {
    code: "CS209",
    message: (subject) => `${subject} may change, and cannot be read from where the lambda is passed`,
    remedy: "Export it, pass it as an argument, or rename the variable that hides it.",
  },
  statefulPattern: {
    code: "CS210",
    message: (subject) => `${subject} keeps state between matches`,
    remedy: "Remove the flag `g` or `y`.",
  },
  constructorLogic: {
    code: "CS211",
    message: (subject) => `${subject} does more than assign fields`,
    remedy: "Keep the class to public fields that its constructor assigns, or return an object literal.",
  },
  untyped: {
    code: "CS212",
    message: (subject) => `the type of ${subject} does not say which method is called`,
    remedy: "Give the value one type, with `as` or with `df.as<T>()`.",
  },
  functionValue: {
    code: "CS213",
    message: (subject) => `${subject} is a function that is used as a value`,
    remedy: "Call it, or pass it straight to an array method or to a helper.",
  },
  tooLarge: {
    code: "CS214",
    message: (subject) => `${subject} is too large once its helpers are inlined`,
    remedy: "Divide it among several steps, or move its tables into variables outside the lambda.",
  },
  internal: {
    code: "CS215",
    message: (subject) => `the compiler failed on it (${subject})`,
    remedy: "The result is still right. Please report this as a bug in clearset.",
  },
  localWrite: {
    code: "CS216",
    message: (subject) => `${subject} changes a local value in a way that is not lifted`,
    remedy:
      "Change only a `const` object or array, in statements of the function that makes it, before it is passed on.",
  },
} satisfies Record<string, Entry>;

/** These stay notes in a strict build. */
export const COMPARISON_NOTES = {
  absence: {
    code: "CS240",
    message: (subject) => `${subject} tells null from undefined, but a field that admits both is always null in a row`,
    remedy: "Test with `== null` or `??`, or let the field admit only one of the two.",
  },
  dates: {
    code: "CS241",
    message: (subject) => `${subject} compares two Dates by identity, and no two Dates in rows are the same object`,
    remedy: "Compare their `getTime()`.",
  },
} satisfies Record<string, Entry>;

export const CALL_ERRORS = {
  asyncFunction: {
    code: "CS301",
    message: (subject) => `The function given to ${subject} returns a promise, which is not a row and is always truthy`,
    remedy: "Await what it needs before the query, or read the rows with `for await` and await there.",
  },
  invalidSql: {
    code: "CS302",
    message: (problem) => `The SQL string is not valid: ${problem}`,
    remedy: "Correct the SQL string, or use a lambda.",
  },
  spreadArguments: {
    code: "CS303",
    message: (subject) => `An encoder cannot be added after the spread arguments of ${subject}`,
    remedy: "Write the arguments out, or pass an encoder as the last one.",
  },
  failedCall: {
    code: "CS304",
    message: (subject) => `The compiler failed on this call (${subject})`,
    remedy: "Pass an encoder built with `Encoders`, and please report this as a bug in clearset.",
  },
  typeError: {
    code: "CS305",
    message: (error) => `This call does not type-check. ${error}`,
    remedy: "Correct the call. A function gets one row and no index, `sort` takes keys, and `groupBy` takes names.",
  },
} satisfies Record<string, Entry>;
