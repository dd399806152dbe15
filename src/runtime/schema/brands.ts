// The compiler knows a brand by its property's name, which survives in declaration files and across copies of the
// package. Each brand has its own property, so that any of them can be assigned to any other, as numbers can.

/**
 * A whole number of 32 bits. Any `number` is assignable; the range is checked when a value is stored.
 * @example interface Person { id: Int; name: string }
 */
export type Int = number & { readonly __clearsetInt?: never };

/** A whole number from -32,768 to 32,767, checked when it is stored. */
export type Short = number & { readonly __clearsetShort?: never };

/** A whole number from -128 to 127, checked when it is stored. */
export type Byte = number & { readonly __clearsetByte?: never };

/** A number that is stored in 32 bits, rounded as `Math.fround` rounds it. */
export type Float = number & { readonly __clearsetFloat?: never };

/**
 * A date with no time and no zone, such as `"2024-03-10"`, so `===`, `<` and sorting are right. Any `string` is
 * assignable, and is checked when it is stored. Files store it as a date.
 */
export type Day = string & { readonly __clearsetDay?: never };

export type Places = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15;

/**
 * A number of at most 15 digits, `P` of them after the point. Storing rounds as `decimal` does, and its `sum` is exact.
 * @example interface Line { price: Decimal<2>; quantity: Int }
 */
export type Decimal<P extends Places> = number & { readonly [Brand in `__clearsetDecimal${P}`]?: never };
