/** Spark's row format holds sizes and offsets in 32 signed bits. */
export const MAX_BYTES = 0x7fff_fff8;

/** How many objects and collections may lie inside one another, below the row. More would risk the call stack. */
export const MAX_DEPTH = 2048;

export const pad8 = (size: number): number => (size + 7) & ~7;

/** The bytes in the null bitmap of `count` fields or items. */
export const bitmapSize = (count: number): number => ((count + 63) >>> 6) * 8;

/** Where the items start, in an array of `count` that starts at `array`. */
export const firstItem = (array: number, count: number): number => array + 8 + bitmapSize(count);
