/** Spark SQL for one value. It is always a primary expression, so it needs no parentheses as an operand. */
export type Sql = string;

/** Marks the places that can fail. Like the mark of a shared value, it is a character that no literal or name holds. */
export const MAY_FAIL = "\x01";
const SHARED = "\0";

/** Up to this many characters are repeated rather than bound by a lambda, which Spark would interpret, not compile. */
const REPEAT_LIMIT = 500;

let names = 0;

/** A name that is used nowhere else. `hint` only helps to read a plan. */
export function freshName(hint: string): string {
  return `${/^[a-z]\w{0,30}/i.exec(hint)?.[0] ?? "c"}_${++names}`;
}

/** For well-formed text. The result holds no quote, backslash or control character of the text's. */
export function stringLiteral(text: string): Sql {
  const escaped = (character: string): string => {
    const hex = (character.codePointAt(0) as number).toString(16);
    return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
  };
  return `'${text.replace(/[^ -~]|['\\]|\$(?=\{)/gu, escaped)}'`;
}

export function numberLiteral(value: number): Sql {
  if (!Number.isFinite(value)) return `double('${value}')`;
  return value < 0 || Object.is(value, -0) ? `(-${-value}D)` : `${value}D`;
}

export const NAN: Sql = numberLiteral(Number.NaN);
export const INFINITY: Sql = numberLiteral(Number.POSITIVE_INFINITY);

export function quoteName(name: string): Sql {
  if (name.includes(SHARED) || name.includes(MAY_FAIL) || !name.isWellFormed()) {
    throw new Error(`Spark cannot name a column ${JSON.stringify(name)}. Rename it.`);
  }
  return `\`${name.replaceAll("`", "``")}\``;
}

export const canFail = (sql: Sql): boolean => sql.includes(MAY_FAIL);
export const matches = (text: Sql, pattern: string): Sql => `(${text} RLIKE ${stringLiteral(pattern)})`;

export function not(test: Sql): Sql {
  if (test === "true" || test === "false") return String(test === "false");
  return `(NOT ${test})`;
}

export function when(test: Sql, yes: Sql, no: Sql): Sql {
  if (test === "true" || test === "false") return test === "true" ? yes : no;
  return `if(${test}, ${yes}, ${no})`;
}

/** Spark may evaluate the operands of AND and OR in any order, so what can fail goes under an `if`. */
export function and(...tests: Sql[]): Sql {
  return tests.reduce((left, right) => {
    if (left === "true" || right === "true") return left === "true" ? right : left;
    if (left === "false" || (right === "false" && !canFail(left))) return "false";
    return canFail(left) || canFail(right) ? when(left, right, "false") : `(${left} AND ${right})`;
  }, "true");
}

export function or(...tests: Sql[]): Sql {
  return tests.reduce((left, right) => {
    if (left === "false" || right === "false") return left === "false" ? right : left;
    if (left === "true" || (right === "true" && !canFail(left))) return "true";
    return canFail(left) || canFail(right) ? when(left, "true", right) : `(${left} OR ${right})`;
  }, "false");
}

/** The result of the first test that holds. */
export function firstOf(branches: readonly (readonly [test: Sql, result: Sql])[], otherwise: Sql): Sql {
  if (branches.length <= 1) return branches.length === 0 ? otherwise : when(...branches[0], otherwise);
  return `(CASE ${branches.map(([test, result]) => `WHEN ${test} THEN ${result}`).join(" ")} ELSE ${otherwise} END)`;
}

export function lambda(body: (parameter: Sql) => Sql): string {
  const parameter = freshName("v");
  return `${parameter} -> ${body(parameter)}`;
}

/** A name, a number, or a field of a name. */
export const isFreeToRepeat = (sql: Sql): boolean => /^[\w.\0]+$/.test(sql);

/** Stands for a shared value until `resolve` knows how often it is used. */
export const placeholder = (): Sql => `${SHARED}${++names}${SHARED}`;

/** Whether `sql` may simply be written in each of its places in `body`. One that can fail must be evaluated. */
export function canInline(name: Sql, sql: Sql, body: Sql): boolean {
  const uses = body.split(name).length - 1;
  return uses === 0 ? !canFail(sql) : (uses - 1) * sql.length <= REPEAT_LIMIT;
}

export const inline = (name: Sql, sql: Sql, body: Sql): Sql => body.split(name).join(sql);

export function resolve(name: Sql, sql: Sql, body: Sql): Sql {
  if (canInline(name, sql, body)) return inline(name, sql, body);
  return `transform(array(${sql}), ${lambda((parameter) => inline(name, parameter, body))})[0]`;
}

/** Lets `use` mention `sql` any number of times, while the text grows only by a bounded amount. */
export function share(sql: Sql, use: (sql: Sql) => Sql): Sql {
  if (isFreeToRepeat(sql)) return use(sql);
  const name = placeholder();
  return resolve(name, sql, use(name));
}

export function shareAll(all: readonly Sql[], use: (...all: Sql[]) => Sql, shared: readonly Sql[] = []): Sql {
  if (shared.length === all.length) return use(...shared);
  return share(all[shared.length], (next) => shareAll(all, use, [...shared, next]));
}
