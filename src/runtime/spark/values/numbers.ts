// Arithmetic on doubles that never fails, and keeps NaN, the infinities and -0 as JavaScript does.
import { failBeyond } from "./failure.ts";
import { INFINITY, NAN, type Sql, share, when } from "./sql.ts";

export const isFiniteNumber = (x: Sql): Sql => `(abs(${x}) < ${INFINITY})`;
export const isInteger = (x: Sql): Sql => `(${x} = rint(${x}) AND ${isFiniteNumber(x)})`;

/** True for -0 too. */
export const isNegative = (x: Sql): Sql => `(${x} < 0D OR pow(${x}, -1D) < 0D)`;

// Spark's own floor and ceil give a BIGINT. `rint` rounds a half to the even side.
export const floor = (value: Sql): Sql => share(value, (x) => `if(rint(${x}) > ${x}, rint(${x}) - 1D, rint(${x}))`);
export const ceil = (value: Sql): Sql => `(-${floor(`(-${value})`)})`;
export const trunc = (value: Sql): Sql => share(value, (x) => `(signum(${x}) * ${floor(`abs(${x})`)})`);
export const round = (value: Sql): Sql => share(value, (x) => `if(${x} - rint(${x}) = 0.5D, ${x} + 0.5D, rint(${x}))`);

/** `pow(b, -1)` is the infinity with the sign of the zero `b`. */
export const divide = (a: Sql, b: Sql): Sql => `coalesce(try_divide(${a}, ${b}), ${a} * pow(${b}, -1D))`;
export const remainder = (a: Sql, b: Sql): Sql => `coalesce(try_mod(${a}, ${b}), ${NAN})`;

/** The low 32 bits of a BIGINT, with their sign. */
export const wrap32 = (bits: Sql): Sql => `shiftright(shiftleft(${bits}, 32), 32)`;

/** `x | 0`, as a BIGINT. */
export const toInt32 = (x: Sql): Sql => wrap32(`coalesce(try_cast(try_mod(${x}, ${2 ** 32}D) AS BIGINT), 0L)`);
export const unsigned = (bits: Sql): Sql => `(${bits} & ${2 ** 32 - 1}L)`;

/** An integral double as a DECIMAL(38, 0) with all of its digits, where a cast would keep seventeen. Null from 2 ** 95. */
function allDigits(value: Sql): Sql {
  return share(value, (x) => {
    const high = `CAST(try_cast(${x} / ${2 ** 32}D AS BIGINT) AS DECIMAL(19, 0))`;
    const sum = `CAST(${high} * ${2 ** 32}BD + try_cast(try_mod(${x}, ${2 ** 32}D) AS BIGINT) AS DECIMAL(38, 0))`;
    return when(`(abs(${x}) < ${2 ** 95}D)`, sum, "NULL");
  });
}

export const exactInteger = (x: Sql): Sql =>
  `coalesce(${allDigits(x)}, ${failBeyond("all the digits of a number past 2 ** 95").sql})`;

/** A BIGINT or an integral DECIMAL as a double; null where that would change it. */
export function exactDouble(value: Sql): Sql {
  return share(value, (n) =>
    when(`(abs(double(${n})) < ${2 ** 53}D OR ${allDigits(`double(${n})`)} = ${n})`, `double(${n})`, "NULL"),
  );
}
