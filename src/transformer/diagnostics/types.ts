/** Why a type has no encoder. A code keeps its meaning forever. */
export const TYPE_DIAGNOSTICS = {
  any: {
    code: "CS101",
    title: "A field has type any",
    remedy: "Give it a specific type, or leave it out with Omit.",
  },
  unknown: {
    code: "CS102",
    title: "A field has type unknown or object",
    remedy: "Give it a specific type, store it as JSON text, or leave it out with Omit.",
  },
  function: {
    code: "CS103",
    title: "A field is a function",
    remedy: "Leave it out with Omit, or make it a method of a class.",
  },
  symbol: {
    code: "CS104",
    title: "A field is a symbol, or is named by one",
    remedy: "Use a string, or leave it out with Omit.",
  },
  ambiguousUnion: {
    code: "CS105",
    title: "A union's members cannot be told apart",
    remedy: 'Make each member an object with a tag of its own, such as kind: "circle", or convert them to one type.',
  },
  unresolved: {
    code: "CS106",
    title: "A type failed to resolve",
    remedy: "Check its spelling, its import, and the paths in tsconfig.json.",
  },
  endless: {
    code: "CS107",
    title: "A type expands forever",
    remedy: "Make the type mention itself with the same type arguments.",
  },
  openTypeParameter: {
    code: "CS108",
    title: "A type depends on a type parameter",
    remedy: "Take an Encoder<T> as a parameter and pass it on; callers give encoderFor<TheirType>().",
  },
  looseNulls: {
    code: "CS109",
    title: "strictNullChecks is off",
    remedy: 'Set "strictNullChecks": true in tsconfig.json.',
  },
  unsupported: {
    code: "CS110",
    title: "A built-in type has no stored form",
    remedy: "Convert it to plain data: a string, number, Date, Uint8Array, array, Set, Map or object.",
  },
  unreachableClass: {
    code: "CS111",
    title: "A class cannot be reached from this file",
    remedy:
      "Declare the class at the top level of a module and export it, or take an Encoder made where it is visible.",
  },
  unrestorableClass: {
    code: "CS112",
    title: "A class has state that cannot be restored",
    remedy: "Give each private field a getter and a setter, and name the constructor's parameters after them.",
  },
  abstractClass: {
    code: "CS113",
    title: "A class is abstract",
    remedy: 'Use a union of its subclasses, each with a tag such as readonly kind = "circle".',
  },
} as const;

export type TypeProblemKind = keyof typeof TYPE_DIAGNOSTICS;
