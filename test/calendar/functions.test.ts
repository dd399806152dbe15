import { addDays, clockOf, dayOf, decimal, Encoders, instantOf, startOf } from "clearset";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const RUNS = { numRuns: 2000, seed: 15 };
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

function intlClock(timeZone) {
  const numeric = Object.fromEntries(["year", "month", "day", "hour", "minute", "second"].map((n) => [n, "numeric"]));
  const format = new Intl.DateTimeFormat("en-US", { timeZone, ...numeric, weekday: "short", hourCycle: "h23" });
  return (time) => {
    const parts = format.formatToParts(time).filter(({ type }) => type !== "literal");
    return Object.fromEntries(
      parts.map(({ type, value }) => [type, type === "weekday" ? WEEKDAYS.indexOf(value) + 1 : Number(value)]),
    );
  };
}

const wallTime = ({ year, month, day, hour, minute, second }) => Date.UTC(year, month - 1, day, hour, minute, second);
const isoDay = (time) => new Date(time).toISOString().slice(0, 10);

/** Each change of offset in `year`, found from `clock` alone. */
function changesIn(year, clock) {
  const offset = (time) => wallTime(clock(time)) - time;
  const changes = [];
  for (let day = Date.UTC(year, 0); day < Date.UTC(year + 1, 0); day += DAY) {
    let [low, high] = [day, day + DAY];
    const [before, after] = [offset(low), offset(high)];
    while (before !== after && high - low > 1000) {
      const middle = Math.round((low + high) / 2000) * 1000;
      if (offset(middle) === before) low = middle;
      else high = middle;
    }
    if (before !== after) changes.push({ at: high, before, after });
  }
  return changes;
}

describe("zones agree with Intl", () => {
  test.each([
    ["America/New_York", 2024, "summer time"],
    ["America/Sao_Paulo", 2018, "changes at midnight"],
    ["Australia/Lord_Howe", 2021, "half an hour"],
    ["Pacific/Apia", 2011, "a day that was skipped"],
    ["America/Boa_Vista", 2000, "two changes in a week"],
    ["Africa/Monrovia", 1972, "an offset with seconds"],
    ["Europe/Paris", 1911, "before 1970"],
    ["Europe/London", 2400, "the far future"],
  ])("around each change of %s in %i: %s", (zone, year) => {
    const clock = intlClock(zone);
    const changes = changesIn(year, clock);
    expect(changes.length).toBeGreaterThan(0);
    for (const { at, before, after } of changes) {
      for (const time of [at - DAY, at - HOUR, at - 1, at, at + 1, at + 29 * MINUTE, at + HOUR, at + DAY]) {
        expect(clockOf(new Date(time), zone)).toEqual(clock(time));
        expect(dayOf(new Date(time), zone)).toBe(isoDay(wallTime(clock(time))));
      }
      for (const local of [before, after].flatMap((offset) => [-1000, 0, 1000].map((by) => at + offset + by))) {
        const showing = [local - before, local - after].filter((time) => wallTime(clock(time)) === local);
        const expected = showing.length > 0 ? Math.min(...showing) : Math.max(local - before, local - after);
        expect(instantOf(new Date(local).toISOString().slice(0, 19), zone)).toEqual(new Date(expected));
      }
    }
  });

  test("in every zone, at any time", () => {
    const time = fc.integer({ min: Date.UTC(1850, 0), max: Date.UTC(2100, 0) });
    for (const [seed, zone] of Intl.supportedValuesOf("timeZone").entries()) {
      const times = fc.sample(time, { numRuns: 4, seed, unbiased: true });
      expect(times.map((at) => clockOf(new Date(at), zone))).toEqual(times.map(intlClock(zone)));
    }
  });

  test("to the ends of a Date's range", () => {
    expect(clockOf(new Date(8.64e15), "UTC")).toEqual(intlClock("UTC")(8.64e15));
    expect(clockOf(new Date(-8.64e15), "UTC")).toMatchObject({ year: -271_821, month: 4, day: 20, weekday: 2 });
  });

  test("and Intl is asked about spans of time, not about each instant", () => {
    const asked = vi.spyOn(Intl.DateTimeFormat.prototype, "format", "get");
    for (let hour = 0; hour < 365 * 24; hour++) dayOf(new Date(Date.UTC(2222, 0) + hour * HOUR), "Europe/Oslo");
    expect(asked.mock.calls.length).toBeGreaterThan(0);
    expect(asked.mock.calls.length).toBeLessThan(200);
    asked.mockRestore();
  });

  test("instantOf takes a day alone, and fractions of a second", () => {
    expect(instantOf("2024-03-10 02:30", "America/New_York")).toEqual(new Date("2024-03-10T07:30Z"));
    expect(instantOf("2018-11-04", "America/Sao_Paulo")).toEqual(new Date("2018-11-04T03:00Z"));
    expect(instantOf("2024-01-01T00:00:01.25", "asia/kolkata")).toEqual(new Date("2023-12-31T18:30:01.250Z"));
  });
});

test("calendar arithmetic agrees with Date", () => {
  const days = fc.integer({ min: -719_000, max: 2_932_000 });
  fc.assert(
    fc.property(days, fc.integer({ min: -500, max: 500 }), (number, count) => {
      const date = new Date(number * DAY);
      const day = isoDay(date);
      const firstOfMonth = (month) => isoDay(new Date(date).setUTCMonth(month, 1));
      expect(addDays(day, count)).toBe(isoDay((number + count) * DAY));
      expect(startOf("week", day)).toBe(isoDay((number - ((date.getUTCDay() + 6) % 7)) * DAY));
      expect(startOf("month", day)).toBe(firstOfMonth(date.getUTCMonth()));
      expect(startOf("quarter", day)).toBe(firstOfMonth(3 * Math.floor(date.getUTCMonth() / 3)));
      expect(startOf("year", day)).toBe(firstOfMonth(0));
    }),
    RUNS,
  );
  expect([addDays("0000-01-02", -1), addDays("9999-12-30", 1)]).toEqual(["0000-01-01", "9999-12-31"]);
});

test("decimal is its formula, also beside each half", () => {
  const formula = (x, places) =>
    (Math.sign(x) * Math.round(+(Math.abs(x) * 10 ** places).toPrecision(15))) / 10 ** places;
  const nearHalf = fc
    .tuple(fc.maxSafeInteger(), fc.nat(16), fc.integer({ min: -60, max: 60 }))
    .map(([digits, cut, steps]) => (Math.trunc(digits / 10 ** cut) + 0.5) * (1 + steps * 2 ** -53));
  fc.assert(
    fc.property(fc.oneof(fc.double(), nearHalf, fc.maxSafeInteger()), fc.nat(15), (units, places) =>
      [units, units / 10 ** places].every((x) => Object.is(decimal(x, places), formula(x, places))),
    ),
    { ...RUNS, numRuns: 20_000 },
  );
  expect([decimal(1.005, 2), decimal(-2.5, 0), decimal(0.49999999999999994, 0)]).toEqual([1.01, -3, 1]);
});

test.each([
  [() => dayOf(new Date(0), "Mars/Olympus"), 'dayOf needs a time zone such as "Europe/Oslo" or "UTC", but got "Mars/'],
  [() => clockOf(new Date(0)), "but got undefined"],
  [() => dayOf(new Date(Number.NaN), "UTC"), "dayOf needs a valid Date, but got an invalid Date"],
  [() => dayOf(null, "UTC"), "dayOf needs a valid Date, but got null"],
  [() => dayOf(new Date(8e15), "UTC"), "outside the years 0000 to 9999, from +255479-"],
  [() => addDays("2023-02-29", 1), 'addDays needs a Day (a real date such as "2024-03-10"), but got "2023-02-29"'],
  [() => addDays("2024-3-1", 1), '"2024-3-1"'],
  [() => addDays("2024-03-01", 0.5), "a whole number of days, but got 0.5"],
  [() => addDays("9999-12-31", 1), 'outside the years 0000 to 9999, from "9999-12-31" and 1'],
  [() => startOf("day", "2024-03-01"), '"quarter" or "year", but got "day"'],
  [() => instantOf("2024-03-10 02:30Z", "UTC"), 'without a zone, but got "2024-03-10 02:30Z"'],
  [() => instantOf("2024-02-30 10:00", "UTC"), '"2024-02-30 10:00"'],
  [() => decimal(1, 16), "from 0 to 15, but got 16"],
  [() => decimal("1.5", 2), 'decimal needs a number, but got "1.5"'],
  [() => Encoders.decimal(1.5), "from 0 to 15 places, but got 1.5"],
])("an error names the value: %#", (call, message) => {
  expect(call).toThrow(message);
});

describe("encoders", () => {
  const rows = Encoders.struct({ on: Encoders.day, price: Encoders.decimal(2), days: Encoders.array(Encoders.day) });
  const row = { on: "1969-12-31", price: -19.99, days: ["0000-01-01", "9999-12-31"] };

  test("store Spark's date and decimal", () => {
    const bytes = rows.encode(row).slice();
    const view = new DataView(bytes.buffer);
    expect(rows.schema.fields.map(({ type }) => type)).toEqual(["date", "decimal(15,2)", "array<date>"]);
    expect([view.getBigUint64(8, true), view.getBigInt64(16, true)]).toEqual([0xffff_ffffn, -1999n]);
    expect([view.getInt32(48, true), view.getInt32(52, true)]).toEqual([-719_528, 2_932_896]);
    expect(rows.decodeMany(rows.encodeMany([row]))).toEqual([row]);
    expect(rows.view(bytes).price).toBe(-19.99);
  });

  test("give back every Decimal as it was, and round any other number", () => {
    const encoders = Array.from({ length: 16 }, (_, places) => Encoders.decimal(places));
    const stored = (value, places) => encoders[places].decode(encoders[places].encode(value));
    fc.assert(
      fc.property(fc.integer({ min: 1 - 1e15, max: 1e15 - 1 }), fc.nat(15), (units, places) => {
        const value = Number(`${units}e-${places}`);
        return stored(value, places) === value;
      }),
      RUNS,
    );
    expect([stored(1.005, 2), stored(-0.001, 2)]).toEqual([1.01, 0]);
  });

  test("refuse what does not fit", () => {
    expect(() => rows.encode({ ...row, days: ["2024-04-31"] })).toThrow(
      /days\[0\]: expected a Day .* got "2024-04-31"/,
    );
    expect(() => rows.encode({ ...row, price: 1e13 })).toThrow(
      "price: expected a Decimal<2> (a number with at most 13 digits before the point), got 10000000000000",
    );
    expect(() => rows.encode({ ...row, price: Number.NaN })).toThrow("got NaN");
    expect(() => Encoders.day.decode(Encoders.int.encode(3e6))).toThrow("a date is outside the years");
    expect(() => Encoders.decimal(0).decode(Encoders.bigint.encode(10n ** 15n))).toThrow("too many digits");
    expect(() => Encoders.decimal(3).decodeMany(Encoders.decimal(2).encodeMany([1]))).toThrow(
      "decimal(15,2) in the data, but decimal(15,3)",
    );
  });
});
