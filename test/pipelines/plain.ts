/** Text that is equal for values that are equal as keys. */
const keyText = (value) =>
  JSON.stringify(value, (_, part) => (typeof part === "number" ? `#${part + 0}` : (part ?? null)));

/** Absent values first and NaN last. */
function order(a, b) {
  const rank = (value) => (value == null ? 0 : Number.isNaN(value) ? 2 : 1);
  return rank(a) - rank(b) || (a < b ? -1 : a > b ? 1 : 0);
}

function groups(rows, keyOf) {
  const found = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!found.has(keyText(key))) found.set(keyText(key), [key, []]);
    found.get(keyText(key))[1].push(row);
  }
  return [...found.values()];
}

/** The meaning of the Dataset API, said with array methods. */
export class Plain {
  constructor(rows) {
    this.rows = rows;
  }
  filter = (test) => new Plain(this.rows.filter((row) => test(row)));
  map = (fn) => new Plain(this.rows.map((row) => fn(row)));
  flatMap = (fn) => new Plain(this.rows.flatMap((row) => [...fn(row)]));
  limit = (count) => new Plain(this.rows.slice(0, count));
  union = (other) => new Plain([...this.rows, ...other.rows]);
  repartition = () => this;
  distinct = () => this.firstOfEach((row) => row);
  dropDuplicates = (...names) => this.firstOfEach((row) => names.map((name) => row[name]));
  firstOfEach = (keyOf) => new Plain(groups(this.rows, keyOf).map(([, rows]) => rows[0]));
  has = (row) => this.rows.some((other) => keyText(other) === keyText(row));
  intersect = (other) => this.distinct().filter(other.has);
  except = (other) => this.distinct().filter((row) => !other.has(row));
  orderBy = (...keys) =>
    new Plain(this.rows.toSorted((a, b) => keys.reduce((found, key) => found || order(key(a), key(b)), 0)));
  descendingBy = (key) => new Plain(this.rows.toSorted((a, b) => order(key(b), key(a))));

  joinWith(other, matches, type) {
    const pairs = this.rows.flatMap((left) => {
      const found = other.rows.filter((right) => matches(left, right)).map((right) => [left, right]);
      return found.length === 0 && (type === "left" || type === "full") ? [[left, null]] : found;
    });
    const unmatched = other.rows.filter((right) => !this.rows.some((left) => matches(left, right)));
    const keepsRight = type === "right" || type === "full";
    return new Plain([...pairs, ...(keepsRight ? unmatched.map((right) => [null, right]) : [])]);
  }

  groupByKey(keyOf) {
    const each = (fn) => new Plain(groups(this.rows, keyOf).map(([key, rows]) => fn(key, rows)));
    return {
      mapGroups: each,
      count: () => each((key, rows) => [key, rows.length]),
      reduceGroups: (combine) => each((key, rows) => [key, rows.reduce((a, b) => combine(a, b))]),
    };
  }

  collect = async () => this.rows;
  count = async () => this.rows.length;
}
