import {
  type Column,
  type Condition,
  coalesce,
  col,
  concat,
  type Dataset,
  expr,
  type Int,
  length,
  lit,
  lower,
  type Row,
  round,
  split,
  substring,
  toTimestamp,
  when,
  year,
} from "clearset";
import { frame, numbers, type Person, pairs, people, rowOf, shapes } from "./fixtures.ts";

// Conditions that fit.
people.filter(col("salary").gt(80000).and(col("name").startsWith("J")).or(col("active").not()));
people.filter(col("bonus").gte(col("salary").times(0.1)));
people.filter(col("nickname").eq(col("name")));
people.filter(col("nickname").isNull());
people.filter(col("active"));
people.filter(col("active").and(col("active")).and(true));
people.filter(col("born").between(new Date(0), new Date()));
people.filter(col("views").gt(10).and(col("views").plus(1n).lt(20n)));
people.filter(col("level").isIn("junior", "senior"));
people.filter(col("id").isIn([1, 2, 3]));
people.filter(col("id").isIn(...[1, 2, 3]));
people.filter(col("id").isIn(new Set([1])));
people.filter(col("bonus").eq(null));
people.filter(col("bonus").eq(lit(null)));
people.filter(col("address.city").eq("Oslo").and(col("address.zip").gt(1)));
people.filter(year(col("born")).gt(1980).and(year("name").lt(2000)));
people.filter(lit(1).lt(col("salary")));
people.filter(length(col("tags")).gt(0));
people.filter(expr("salary > 3").and(expr("salary").lt(5)));
people.filter(col("name" as string).gt(3));
people.filter(when(col("active"), col("salary")).otherwise(0).gt(3));
numbers.filter(col("value").gt(3));
pairs.filter(col("_1").startsWith("a").and(col("_2").gt(3)));
shapes.filter(col("radius").gt(3));
frame.filter(col("anything").gt(3).and(col("else").startsWith("a")));
frame.filter(col("anything"));
frame.filter(col("a").eq(col("b")));

// Conditions that do not.
// @ts-expect-error no such column
people.filter(col("salry").gt(3));
// @ts-expect-error no such column
people.filter(col("salry").isNull());
const misspeltDeepDown = col("active").and(col("active").or(col("nme").eq("a")));
// @ts-expect-error no such column
people.filter(misspeltDeepDown);
// @ts-expect-error no such nested field
people.filter(col("address.cty").eq("Oslo"));
// @ts-expect-error a string against a number
people.filter(col("name").gt(3));
// @ts-expect-error an optional string against a number
people.filter(col("nickname").gt(3));
// @ts-expect-error a nested string against a number
people.filter(col("address.city").gt(3));
// @ts-expect-error two columns of different types
people.filter(col("name").eq(col("salary")));
// @ts-expect-error a number has no prefix
people.filter(col("salary").startsWith("1"));
// @ts-expect-error a sum of strings
people.filter(col("name").plus(1).gt(3));
// @ts-expect-error a list of the wrong type
people.filter(col("name").isIn(1, 2));
// @ts-expect-error one bound of the wrong type
people.filter(col("salary").between(1, "2"));
// @ts-expect-error not a boolean
people.filter(col("salary"));
// @ts-expect-error not a boolean
people.filter(col("salary").plus(1));
// @ts-expect-error not a boolean
people.filter(col("active").and(col("name")));
// @ts-expect-error the year of a number
people.filter(year(col("salary")).gt(3));
// @ts-expect-error wrong whatever the row
lower(col("name")).gt(3);
// @ts-expect-error wrong whatever the row
lower(col("name")).plus(1);
// @ts-expect-error the column has been typed
col("price").as<string>().gt(3);
// @ts-expect-error branches of different types
when(col("active"), 1).otherwise("none");
// @ts-expect-error branches of different types
people.select(when(col("active"), col("name")).otherwise(0).alias("x"));
// @ts-expect-error no such column
people.select("id", "nme");
// @ts-expect-error no such column
people.select(col("nme").alias("name"));
// @ts-expect-error no such column
people.withColumn("x", col("nme"));
// @ts-expect-error no such column
people.drop("nme");
// @ts-expect-error no such column
people.withColumnRenamed("nme", "x");
// @ts-expect-error the column is gone
people.drop("name").select("name");

// What select and its kin give.
rowOf(people.select("id", "nickname")).toEqualTypeOf<{ id: Int; nickname?: string }>();
rowOf(
  people.select("name", col("level"), col("salary").plus(1).alias("a"), col("bonus").div(2).alias("b")),
).toEqualTypeOf<{
  name: string;
  level: "junior" | "senior";
  a: number;
  b: number | null;
}>();
rowOf(people.select("address.city")).toEqualTypeOf<{ city: string | null }>();
rowOf(people.select(col("salary").plus(col("id")).alias("a"), col("views").times(2n).alias("b"))).toEqualTypeOf<{
  a: number;
  b: bigint;
}>();
rowOf(people.select(col("id").cast("string"), col("bonus").gt(1).alias("b"))).toEqualTypeOf<{
  id: string;
  b: boolean | null;
}>();
rowOf(
  people.select(coalesce(col("bonus"), 0).alias("a"), coalesce(col("name"), col("nickname")).alias("b")),
).toEqualTypeOf<{
  a: number;
  b: string | null;
}>();
rowOf(
  people.select(
    when(col("active"), "yes").alias("a"),
    when(col("active"), 1).when(col("bonus").gt(1), col("salary")).otherwise(lit(0)).alias("b"),
    when(col("active"), null).otherwise(true).alias("c"),
  ),
).toEqualTypeOf<{ a: string | null; b: number; c: boolean | null }>();
rowOf(
  people.select(
    split(col("name"), " ").alias("a"),
    concat(col("name"), " ", col("nickname")).alias("b"),
    round(col("salary"), 2).alias("c"),
    toTimestamp(col("name"), "yyyy").alias("d"),
    substring(col("name"), 1, 2).alias("e"),
    lit(null).alias("f"),
    expr<number>("id + 1").alias("g"),
  ),
).toEqualTypeOf<{ a: string[]; b: string | null; c: number; d: Date; e: string; f: null; g: number }>();
rowOf(pairs.select("*", lit(1).alias("one"))).toEqualTypeOf<{ _1: string; _2: number; one: number }>();
rowOf(shapes.select("kind", "side")).toEqualTypeOf<{ kind: "circle" | "square"; side: number | null }>();
rowOf(numbers.withColumn("text", col("value").cast("string"))).toEqualTypeOf<{ value: number; text: string }>();
rowOf(pairs.withColumn("_2", lit("x"))).toEqualTypeOf<{ _1: string; _2: string }>();
rowOf(pairs.withColumnRenamed("_1", "word")).toEqualTypeOf<{ word: string; _2: number }>();
rowOf(people.select("id", "name", "nickname").drop("id")).toEqualTypeOf<{ name: string; nickname?: string }>();

// A DataFrame stays one until all its columns are typed.
rowOf(frame.select("a", col("b"))).toEqualTypeOf<Row>();
rowOf(frame.withColumn("a", col("b").plus(1)).withColumnRenamed("a", "c").drop("d")).toEqualTypeOf<Row>();
rowOf(frame.select(col("a").as<number>(), col("b").as<string>().alias("c"))).toEqualTypeOf<{ a: number; c: string }>();
frame.select("a", col("b").cast("int")).select("a", "b");
frame.select(...(["a"] as string[])).select("z");
rowOf(frame.select("a").as<{ a: Int }>()).toEqualTypeOf<{ a: Int }>();
rowOf(people.toDF()).toEqualTypeOf<Row>();

// Columns can be kept and passed around.
const rich = col("salary").gt(1);
const bare: Column = rich;
const typed: Condition<Person> = rich;
people.filter(rich).filter(bare).filter(typed);
frame.filter(bare).select(bare.alias("x"));

export function generic<T extends { age: number }>(rows: Dataset<T>): Dataset<T> {
  return rows.filter(col("age").gt(18)).filter("age < 99").orderBy("age").dropDuplicates("age");
}

class Account {
  balance = 0;
  isOverdrawn() {
    return this.balance < 0;
  }
}
declare const accounts: Dataset<Account>;
rowOf(accounts.withColumn("one", lit(1))).toEqualTypeOf<{ balance: number; one: number }>();

export const sortedBy = <T>(rows: Dataset<T>, name: keyof T & string): Dataset<T> => rows.orderBy(name);
