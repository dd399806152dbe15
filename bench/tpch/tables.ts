import { join } from "node:path";
import { type Dataset, read } from "clearset";

export interface Region {
  r_regionkey: number;
  r_name: string;
  r_comment: string;
}
export interface Nation {
  n_nationkey: number;
  n_name: string;
  n_regionkey: number;
  n_comment: string;
}
export interface Supplier {
  s_suppkey: number;
  s_name: string;
  s_address: string;
  s_nationkey: number;
  s_phone: string;
  s_acctbal: number;
  s_comment: string;
}
export interface Customer {
  c_custkey: number;
  c_name: string;
  c_address: string;
  c_nationkey: number;
  c_phone: string;
  c_acctbal: number;
  c_mktsegment: string;
  c_comment: string;
}
export interface Part {
  p_partkey: number;
  p_name: string;
  p_mfgr: string;
  p_brand: string;
  p_type: string;
  p_size: number;
  p_container: string;
  p_retailprice: number;
  p_comment: string;
}
export interface PartSupp {
  ps_partkey: number;
  ps_suppkey: number;
  ps_availqty: number;
  ps_supplycost: number;
  ps_comment: string;
}
export interface Order {
  o_orderkey: number;
  o_custkey: number;
  o_orderstatus: string;
  o_totalprice: number;
  o_orderdate: Date;
  o_orderpriority: string;
  o_clerk: string;
  o_shippriority: number;
  o_comment: string;
}
export interface LineItem {
  l_orderkey: number;
  l_partkey: number;
  l_suppkey: number;
  l_linenumber: number;
  l_quantity: number;
  l_extendedprice: number;
  l_discount: number;
  l_tax: number;
  l_returnflag: string;
  l_linestatus: string;
  l_shipdate: Date;
  l_commitdate: Date;
  l_receiptdate: Date;
  l_shipinstruct: string;
  l_shipmode: string;
  l_comment: string;
}

export function tablesIn(folder: string) {
  const path = (name: string) => join(folder, `${name}.parquet`);
  return {
    region: read.parquet<Region>(path("region")),
    nation: read.parquet<Nation>(path("nation")),
    supplier: read.parquet<Supplier>(path("supplier")),
    customer: read.parquet<Customer>(path("customer")),
    part: read.parquet<Part>(path("part")),
    partsupp: read.parquet<PartSupp>(path("partsupp")),
    orders: read.parquet<Order>(path("orders")),
    lineitem: read.parquet<LineItem>(path("lineitem")),
  };
}

export type Tables = ReturnType<typeof tablesIn>;

export async function cached(tables: Tables): Promise<Tables> {
  const entries: [string, Dataset<unknown>][] = [];
  for (const [name, table] of Object.entries(tables)) entries.push([name, await table.cache()]);
  return Object.fromEntries(entries) as Tables;
}
