// The 22 queries as a user would write them: joins in the order of the FROM clause, each as soon as it has a condition,
// and one filter after them. Nothing is tuned by hand. The fields of each result are in the order of the SQL's columns.
import { avg, count, countDistinct, type Dataset, desc, max, min, sum } from "clearset";
import type { LineItem, Tables } from "./tables.ts";

const revenueOf = (l: LineItem) => l.l_extendedprice * (1 - l.l_discount);

/** A single aggregate, as SQL's scalar subquery. */
async function scalar(rows: Dataset<{ value: number | null }>): Promise<number> {
  return (await rows.first())?.value ?? Number.NaN;
}

type Query = (tables: Tables, scale: number) => Dataset<object> | Promise<Dataset<object>>;

export const QUERIES: Query[] = [
  ({ lineitem }) => {
    const last = new Date("1998-09-02");
    return lineitem
      .filter((l) => l.l_shipdate <= last)
      .groupBy("l_returnflag", "l_linestatus")
      .agg({
        quantity: sum((l) => l.l_quantity),
        price: sum((l) => l.l_extendedprice),
        discounted: sum(revenueOf),
        charged: sum((l) => revenueOf(l) * (1 + l.l_tax)),
        meanQuantity: avg((l) => l.l_quantity),
        meanPrice: avg((l) => l.l_extendedprice),
        meanDiscount: avg((l) => l.l_discount),
        items: count(),
      })
      .orderBy("l_returnflag", "l_linestatus");
  },

  ({ part, supplier, partsupp, nation, region }) => {
    const cheapest = partsupp
      .joinAs("s", supplier, (ps, s) => ps.ps_suppkey === s.s_suppkey)
      .joinAs("n", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .joinAs("r", region, (x, r) => x.n.n_regionkey === r.r_regionkey)
      .filter((x) => x.r.r_name === "EUROPE")
      .groupBy("ps_partkey")
      .agg({ cost: min((x) => x.ps_supplycost) });
    return part
      .joinAs("ps", partsupp, (p, ps) => p.p_partkey === ps.ps_partkey)
      .joinAs("s", supplier, (x, s) => x.ps.ps_suppkey === s.s_suppkey)
      .joinAs("n", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .joinAs("r", region, (x, r) => x.n.n_regionkey === r.r_regionkey)
      .joinAs("least", cheapest, (x, least) => x.p_partkey === least.ps_partkey)
      .filter(
        (x) =>
          x.p_size === 15 &&
          x.p_type.endsWith("BRASS") &&
          x.r.r_name === "EUROPE" &&
          x.ps.ps_supplycost === x.least.cost,
      )
      .map(({ s, n, p_partkey, p_mfgr }) => ({
        balance: s.s_acctbal,
        supplier: s.s_name,
        nation: n.n_name,
        p_partkey,
        p_mfgr,
        address: s.s_address,
        phone: s.s_phone,
        comment: s.s_comment,
      }))
      .orderBy(desc("balance"), "nation", "supplier", "p_partkey")
      .limit(100);
  },

  ({ customer, orders, lineitem }) => {
    const day = new Date("1995-03-15");
    return customer
      .joinAs("o", orders, (c, o) => c.c_custkey === o.o_custkey)
      .joinAs("l", lineitem, (x, l) => x.o.o_orderkey === l.l_orderkey)
      .filter((x) => x.c_mktsegment === "BUILDING" && x.o.o_orderdate < day && x.l.l_shipdate > day)
      .groupBy({ order: (x) => x.l.l_orderkey, date: (x) => x.o.o_orderdate, priority: (x) => x.o.o_shippriority })
      .agg({ revenue: sum((x) => revenueOf(x.l)) })
      .orderBy(desc("revenue"), "date")
      .limit(10);
  },

  ({ orders, lineitem }) => {
    const [from, to] = [new Date("1993-07-01"), new Date("1993-10-01")];
    return orders
      .joinWith(lineitem, (o, l) => o.o_orderkey === l.l_orderkey && l.l_commitdate < l.l_receiptdate, "semi")
      .filter((o) => o.o_orderdate >= from && o.o_orderdate < to)
      .groupBy("o_orderpriority")
      .agg({ orders: count() })
      .orderBy("o_orderpriority");
  },

  ({ customer, orders, lineitem, supplier, nation, region }) => {
    const [from, to] = [new Date("1994-01-01"), new Date("1995-01-01")];
    return customer
      .joinAs("o", orders, (c, o) => c.c_custkey === o.o_custkey)
      .joinAs("l", lineitem, (x, l) => x.o.o_orderkey === l.l_orderkey)
      .joinAs("s", supplier, (x, s) => x.l.l_suppkey === s.s_suppkey && x.c_nationkey === s.s_nationkey)
      .joinAs("n", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .joinAs("r", region, (x, r) => x.n.n_regionkey === r.r_regionkey)
      .filter((x) => x.r.r_name === "ASIA" && x.o.o_orderdate >= from && x.o.o_orderdate < to)
      .groupBy({ nation: (x) => x.n.n_name })
      .agg({ revenue: sum((x) => revenueOf(x.l)) })
      .orderBy(desc("revenue"));
  },

  ({ lineitem }) => {
    const [from, to] = [new Date("1994-01-01"), new Date("1995-01-01")];
    return lineitem
      .filter(
        (l) =>
          l.l_shipdate >= from &&
          l.l_shipdate < to &&
          l.l_discount >= 0.05 &&
          l.l_discount <= 0.07 &&
          l.l_quantity < 24,
      )
      .agg({ revenue: sum((l) => l.l_extendedprice * l.l_discount) });
  },

  ({ supplier, lineitem, orders, customer, nation }) => {
    const [from, to] = [new Date("1995-01-01"), new Date("1996-12-31")];
    return supplier
      .joinAs("l", lineitem, (s, l) => s.s_suppkey === l.l_suppkey)
      .joinAs("o", orders, (x, o) => x.l.l_orderkey === o.o_orderkey)
      .joinAs("c", customer, (x, c) => x.o.o_custkey === c.c_custkey)
      .joinAs("seller", nation, (x, n) => x.s_nationkey === n.n_nationkey)
      .joinAs("buyer", nation, (x, n) => x.c.c_nationkey === n.n_nationkey)
      .filter(
        ({ seller, buyer, l }) =>
          ((seller.n_name === "FRANCE" && buyer.n_name === "GERMANY") ||
            (seller.n_name === "GERMANY" && buyer.n_name === "FRANCE")) &&
          l.l_shipdate >= from &&
          l.l_shipdate <= to,
      )
      .groupBy({
        seller: (x) => x.seller.n_name,
        buyer: (x) => x.buyer.n_name,
        year: (x) => x.l.l_shipdate.getUTCFullYear(),
      })
      .agg({ revenue: sum((x) => revenueOf(x.l)) })
      .orderBy("seller", "buyer", "year");
  },

  ({ part, supplier, lineitem, orders, customer, nation, region }) => {
    const [from, to] = [new Date("1995-01-01"), new Date("1996-12-31")];
    return part
      .joinAs("l", lineitem, (p, l) => p.p_partkey === l.l_partkey)
      .joinAs("s", supplier, (x, s) => x.l.l_suppkey === s.s_suppkey)
      .joinAs("o", orders, (x, o) => x.l.l_orderkey === o.o_orderkey)
      .joinAs("c", customer, (x, c) => x.o.o_custkey === c.c_custkey)
      .joinAs("buyer", nation, (x, n) => x.c.c_nationkey === n.n_nationkey)
      .joinAs("seller", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .joinAs("r", region, (x, r) => x.buyer.n_regionkey === r.r_regionkey)
      .filter(
        (x) =>
          x.r.r_name === "AMERICA" &&
          x.o.o_orderdate >= from &&
          x.o.o_orderdate <= to &&
          x.p_type === "ECONOMY ANODIZED STEEL",
      )
      .groupBy({ year: (x) => x.o.o_orderdate.getUTCFullYear() })
      .agg({ own: sum((x) => (x.seller.n_name === "BRAZIL" ? revenueOf(x.l) : 0)), all: sum((x) => revenueOf(x.l)) })
      .map(({ year, own, all }) => ({ year, share: own / all }))
      .orderBy("year");
  },

  ({ part, supplier, lineitem, partsupp, orders, nation }) =>
    part
      .joinAs("l", lineitem, (p, l) => p.p_partkey === l.l_partkey)
      .joinAs("s", supplier, (x, s) => x.l.l_suppkey === s.s_suppkey)
      .joinAs("ps", partsupp, (x, ps) => x.l.l_suppkey === ps.ps_suppkey && x.l.l_partkey === ps.ps_partkey)
      .joinAs("o", orders, (x, o) => x.l.l_orderkey === o.o_orderkey)
      .joinAs("n", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .filter((x) => x.p_name.includes("green"))
      .groupBy({ nation: (x) => x.n.n_name, year: (x) => x.o.o_orderdate.getUTCFullYear() })
      .agg({ profit: sum((x) => revenueOf(x.l) - x.ps.ps_supplycost * x.l.l_quantity) })
      .orderBy("nation", desc("year")),

  ({ customer, orders, lineitem, nation }) => {
    const [from, to] = [new Date("1993-10-01"), new Date("1994-01-01")];
    return customer
      .joinAs("o", orders, (c, o) => c.c_custkey === o.o_custkey)
      .joinAs("l", lineitem, (x, l) => x.o.o_orderkey === l.l_orderkey)
      .joinAs("n", nation, (x, n) => x.c_nationkey === n.n_nationkey)
      .filter((x) => x.o.o_orderdate >= from && x.o.o_orderdate < to && x.l.l_returnflag === "R")
      .groupBy({
        key: "c_custkey",
        name: "c_name",
        balance: "c_acctbal",
        nation: (x) => x.n.n_name,
        address: "c_address",
        phone: "c_phone",
        comment: "c_comment",
      })
      .agg({ revenue: sum((x) => revenueOf(x.l)) })
      .orderBy(desc("revenue"))
      .limit(20);
  },

  ({ partsupp, supplier, nation }, scale) => {
    const stock = partsupp
      .joinAs("s", supplier, (ps, s) => ps.ps_suppkey === s.s_suppkey)
      .joinAs("n", nation, (x, n) => x.s.s_nationkey === n.n_nationkey)
      .filter((x) => x.n.n_name === "GERMANY");
    const whole = stock.agg({ value: sum((x) => x.ps_supplycost * x.ps_availqty) });
    return stock
      .groupBy("ps_partkey")
      .agg({ value: sum((x) => x.ps_supplycost * x.ps_availqty) })
      .joinWith(whole, (own, all) => own.value > ((all.value ?? 0) * 0.0001) / scale, "semi")
      .orderBy(
        desc((x) => Math.round(x.value * 100)),
        "ps_partkey",
      );
  },

  ({ orders, lineitem }) => {
    const [from, to] = [new Date("1994-01-01"), new Date("1995-01-01")];
    const urgent = ["1-URGENT", "2-HIGH"];
    return orders
      .joinAs("l", lineitem, (o, l) => o.o_orderkey === l.l_orderkey)
      .filter(
        ({ l }) =>
          ["MAIL", "SHIP"].includes(l.l_shipmode) &&
          l.l_commitdate < l.l_receiptdate &&
          l.l_shipdate < l.l_commitdate &&
          l.l_receiptdate >= from &&
          l.l_receiptdate < to,
      )
      .groupBy({ mode: (x) => x.l.l_shipmode })
      .agg({
        high: sum((x) => (urgent.includes(x.o_orderpriority) ? 1 : 0)),
        low: sum((x) => (urgent.includes(x.o_orderpriority) ? 0 : 1)),
      })
      .orderBy("mode");
  },

  ({ customer, orders }) =>
    customer
      .joinAs("o", orders, (c, o) => c.c_custkey === o.o_custkey && !/special.*requests/.test(o.o_comment), "left")
      .groupBy("c_custkey")
      .agg({ orders: count((x) => x.o !== null) })
      .groupBy("orders")
      .agg({ customers: count() })
      .orderBy(desc("customers"), desc("orders")),

  ({ lineitem, part }) => {
    const [from, to] = [new Date("1995-09-01"), new Date("1995-10-01")];
    return lineitem
      .joinAs("p", part, (l, p) => l.l_partkey === p.p_partkey)
      .filter((x) => x.l_shipdate >= from && x.l_shipdate < to)
      .agg({ promoted: sum((x) => (x.p.p_type.startsWith("PROMO") ? revenueOf(x) : 0)), all: sum((x) => revenueOf(x)) })
      .map(({ promoted, all }) => ({ share: (100 * (promoted ?? 0)) / (all ?? 0) }));
  },

  ({ supplier, lineitem }) => {
    const [from, to] = [new Date("1996-01-01"), new Date("1996-04-01")];
    const revenues = lineitem
      .filter((l) => l.l_shipdate >= from && l.l_shipdate < to)
      .groupBy("l_suppkey")
      .agg({ revenue: sum(revenueOf) });
    return supplier
      .joinAs("r", revenues, (s, r) => s.s_suppkey === r.l_suppkey)
      .joinWith(revenues.agg({ best: max("revenue") }), (x, top) => x.r.revenue === top.best, "semi")
      .map(({ s_suppkey, s_name, s_address, s_phone, r }) => ({
        s_suppkey,
        s_name,
        s_address,
        s_phone,
        revenue: r.revenue,
      }))
      .orderBy("s_suppkey");
  },

  ({ partsupp, part, supplier }) =>
    partsupp
      .joinAs("p", part, (ps, p) => ps.ps_partkey === p.p_partkey)
      .joinWith(supplier, (x, s) => x.ps_suppkey === s.s_suppkey && /Customer.*Complaints/.test(s.s_comment), "anti")
      .filter(
        ({ p }) =>
          p.p_brand !== "Brand#45" &&
          !p.p_type.startsWith("MEDIUM POLISHED") &&
          [49, 14, 23, 45, 19, 3, 36, 9].includes(p.p_size),
      )
      .groupBy({ brand: (x) => x.p.p_brand, type: (x) => x.p.p_type, size: (x) => x.p.p_size })
      .agg({ suppliers: countDistinct((x) => x.ps_suppkey) })
      .orderBy(desc("suppliers"), "brand", "type", "size"),

  ({ lineitem, part }) =>
    lineitem
      .joinAs("p", part, (l, p) => l.l_partkey === p.p_partkey)
      .joinAs(
        "usual",
        lineitem.groupBy("l_partkey").agg({ quantity: avg("l_quantity") }),
        (x, usual) => x.p.p_partkey === usual.l_partkey,
      )
      .filter(
        (x) => x.p.p_brand === "Brand#23" && x.p.p_container === "MED BOX" && x.l_quantity < 0.2 * x.usual.quantity,
      )
      .agg({ total: sum("l_extendedprice") })
      .map(({ total }) => ({ yearly: (total ?? 0) / 7 })),

  ({ customer, orders, lineitem }) => {
    const large = lineitem
      .groupBy("l_orderkey")
      .agg({ quantity: sum("l_quantity") })
      .filter((x) => x.quantity > 300);
    return customer
      .joinAs("o", orders, (c, o) => c.c_custkey === o.o_custkey)
      .joinAs("l", lineitem, (x, l) => x.o.o_orderkey === l.l_orderkey)
      .joinWith(large, (x, order) => x.o.o_orderkey === order.l_orderkey, "semi")
      .groupBy({
        name: "c_name",
        customer: "c_custkey",
        order: (x) => x.o.o_orderkey,
        date: (x) => x.o.o_orderdate,
        price: (x) => x.o.o_totalprice,
      })
      .agg({ quantity: sum((x) => x.l.l_quantity) })
      .orderBy(desc("price"), "date")
      .limit(100);
  },

  ({ lineitem, part }) =>
    lineitem
      .joinWith(
        part,
        (l, p) =>
          (p.p_partkey === l.l_partkey &&
            p.p_brand === "Brand#12" &&
            ["SM CASE", "SM BOX", "SM PACK", "SM PKG"].includes(p.p_container) &&
            l.l_quantity >= 1 &&
            l.l_quantity <= 11 &&
            p.p_size >= 1 &&
            p.p_size <= 5 &&
            ["AIR", "AIR REG"].includes(l.l_shipmode) &&
            l.l_shipinstruct === "DELIVER IN PERSON") ||
          (p.p_partkey === l.l_partkey &&
            p.p_brand === "Brand#23" &&
            ["MED BAG", "MED BOX", "MED PKG", "MED PACK"].includes(p.p_container) &&
            l.l_quantity >= 10 &&
            l.l_quantity <= 20 &&
            p.p_size >= 1 &&
            p.p_size <= 10 &&
            ["AIR", "AIR REG"].includes(l.l_shipmode) &&
            l.l_shipinstruct === "DELIVER IN PERSON") ||
          (p.p_partkey === l.l_partkey &&
            p.p_brand === "Brand#34" &&
            ["LG CASE", "LG BOX", "LG PACK", "LG PKG"].includes(p.p_container) &&
            l.l_quantity >= 20 &&
            l.l_quantity <= 30 &&
            p.p_size >= 1 &&
            p.p_size <= 15 &&
            ["AIR", "AIR REG"].includes(l.l_shipmode) &&
            l.l_shipinstruct === "DELIVER IN PERSON"),
      )
      .agg({ revenue: sum(([l]) => revenueOf(l)) }),

  ({ supplier, nation, partsupp, part, lineitem }) => {
    const [from, to] = [new Date("1994-01-01"), new Date("1995-01-01")];
    const shipped = lineitem
      .filter((l) => l.l_shipdate >= from && l.l_shipdate < to)
      .groupBy("l_partkey", "l_suppkey")
      .agg({ quantity: sum("l_quantity") });
    const plenty = partsupp
      .joinWith(part, (ps, p) => ps.ps_partkey === p.p_partkey && p.p_name.startsWith("forest"), "semi")
      .joinAs("sold", shipped, (ps, l) => ps.ps_partkey === l.l_partkey && ps.ps_suppkey === l.l_suppkey)
      .filter((x) => x.ps_availqty > 0.5 * x.sold.quantity);
    return supplier
      .joinAs("n", nation, (s, n) => s.s_nationkey === n.n_nationkey)
      .joinWith(plenty, (s, ps) => s.s_suppkey === ps.ps_suppkey, "semi")
      .filter((x) => x.n.n_name === "CANADA")
      .select("s_name", "s_address")
      .orderBy("s_name");
  },

  ({ supplier, lineitem, orders, nation }) =>
    supplier
      .joinAs("l", lineitem, (s, l) => s.s_suppkey === l.l_suppkey)
      .joinAs("o", orders, (x, o) => x.l.l_orderkey === o.o_orderkey)
      .joinAs("n", nation, (x, n) => x.s_nationkey === n.n_nationkey)
      .joinWith(
        lineitem,
        ({ l }, other) => other.l_orderkey === l.l_orderkey && other.l_suppkey !== l.l_suppkey,
        "semi",
      )
      .joinWith(
        lineitem,
        ({ l }, other) =>
          other.l_orderkey === l.l_orderkey &&
          other.l_suppkey !== l.l_suppkey &&
          other.l_receiptdate > other.l_commitdate,
        "anti",
      )
      .filter((x) => x.o.o_orderstatus === "F" && x.l.l_receiptdate > x.l.l_commitdate && x.n.n_name === "SAUDI ARABIA")
      .groupBy("s_name")
      .agg({ waiting: count() })
      .orderBy(desc("waiting"), "s_name")
      .limit(100),

  async ({ customer, orders }) => {
    const codes = ["13", "31", "23", "29", "30", "18", "17"];
    const chosen = customer.filter((c) => codes.includes(c.c_phone.slice(0, 2)));
    const usual = await scalar(chosen.filter((c) => c.c_acctbal > 0).agg({ value: avg("c_acctbal") }));
    return chosen
      .joinWith(orders, (c, o) => c.c_custkey === o.o_custkey, "anti")
      .filter((c) => c.c_acctbal > usual)
      .groupBy({ code: (c) => c.c_phone.slice(0, 2) })
      .agg({ customers: count(), balance: sum("c_acctbal") })
      .orderBy("code");
  },
];
