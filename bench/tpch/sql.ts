// The same 22 queries for DuckDB, with the specification's parameters for validation.

const REVENUE = "l_extendedprice * (1 - l_discount)";
const within = (column: string, from: string, to: string) => `${column} >= DATE '${from}' AND ${column} < DATE '${to}'`;

const airMail = (brand: number, containers: string, quantity: number, size: number) =>
  `(p_partkey = l_partkey AND p_brand = 'Brand#${brand}' AND p_container IN (${containers})
    AND l_quantity BETWEEN ${quantity} AND ${quantity + 10} AND p_size BETWEEN 1 AND ${size}
    AND l_shipmode IN ('AIR', 'AIR REG') AND l_shipinstruct = 'DELIVER IN PERSON')`;

const GERMAN_STOCK =
  "FROM partsupp, supplier, nation WHERE ps_suppkey = s_suppkey AND s_nationkey = n_nationkey AND n_name = 'GERMANY'";
const IN_EUROPE =
  "s_suppkey = ps_suppkey AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey AND r_name = 'EUROPE'";
const HAS_CODE = "c_phone[1:2] IN ('13', '31', '23', '29', '30', '18', '17')";

export const sqlAt = (scale: number): string[] => [
  `SELECT l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice), sum(${REVENUE}), sum(${REVENUE} * (1 + l_tax)),
     avg(l_quantity), avg(l_extendedprice), avg(l_discount), count(*)
   FROM lineitem WHERE l_shipdate <= DATE '1998-09-02' GROUP BY 1, 2 ORDER BY 1, 2`,

  `SELECT s_acctbal, s_name, n_name, p_partkey, p_mfgr, s_address, s_phone, s_comment
   FROM part, supplier, partsupp, nation, region
   WHERE p_partkey = ps_partkey AND p_size = 15 AND p_type LIKE '%BRASS' AND ${IN_EUROPE} AND ps_supplycost =
     (SELECT min(ps_supplycost) FROM partsupp, supplier, nation, region WHERE p_partkey = ps_partkey AND ${IN_EUROPE})
   ORDER BY 1 DESC, 3, 2, 4 LIMIT 100`,

  `SELECT l_orderkey, o_orderdate, o_shippriority, sum(${REVENUE}) FROM customer, orders, lineitem
   WHERE c_mktsegment = 'BUILDING' AND c_custkey = o_custkey AND l_orderkey = o_orderkey
     AND o_orderdate < DATE '1995-03-15' AND l_shipdate > DATE '1995-03-15'
   GROUP BY 1, 2, 3 ORDER BY 4 DESC, 2 LIMIT 10`,

  `SELECT o_orderpriority, count(*) FROM orders
   WHERE ${within("o_orderdate", "1993-07-01", "1993-10-01")}
     AND EXISTS (FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate)
   GROUP BY 1 ORDER BY 1`,

  `SELECT n_name, sum(${REVENUE}) FROM customer, orders, lineitem, supplier, nation, region
   WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND l_suppkey = s_suppkey AND c_nationkey = s_nationkey
     AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey AND r_name = 'ASIA'
     AND ${within("o_orderdate", "1994-01-01", "1995-01-01")}
   GROUP BY 1 ORDER BY 2 DESC`,

  `SELECT sum(l_extendedprice * l_discount) FROM lineitem
   WHERE ${within("l_shipdate", "1994-01-01", "1995-01-01")} AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24`,

  `SELECT seller.n_name, buyer.n_name, year(l_shipdate), sum(${REVENUE})
   FROM supplier, lineitem, orders, customer, nation seller, nation buyer
   WHERE s_suppkey = l_suppkey AND o_orderkey = l_orderkey AND c_custkey = o_custkey
     AND s_nationkey = seller.n_nationkey AND c_nationkey = buyer.n_nationkey
     AND ((seller.n_name = 'FRANCE' AND buyer.n_name = 'GERMANY') OR (seller.n_name = 'GERMANY' AND buyer.n_name = 'FRANCE'))
     AND ${within("l_shipdate", "1995-01-01", "1997-01-01")}
   GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,

  `SELECT year(o_orderdate), sum(CASE WHEN seller.n_name = 'BRAZIL' THEN ${REVENUE} ELSE 0 END) / sum(${REVENUE})
   FROM part, supplier, lineitem, orders, customer, nation buyer, nation seller, region
   WHERE p_partkey = l_partkey AND s_suppkey = l_suppkey AND l_orderkey = o_orderkey AND o_custkey = c_custkey
     AND c_nationkey = buyer.n_nationkey AND buyer.n_regionkey = r_regionkey AND r_name = 'AMERICA'
     AND s_nationkey = seller.n_nationkey AND ${within("o_orderdate", "1995-01-01", "1997-01-01")}
     AND p_type = 'ECONOMY ANODIZED STEEL'
   GROUP BY 1 ORDER BY 1`,

  `SELECT n_name, year(o_orderdate), sum(${REVENUE} - ps_supplycost * l_quantity)
   FROM part, supplier, lineitem, partsupp, orders, nation
   WHERE s_suppkey = l_suppkey AND ps_suppkey = l_suppkey AND ps_partkey = l_partkey AND p_partkey = l_partkey
     AND o_orderkey = l_orderkey AND s_nationkey = n_nationkey AND p_name LIKE '%green%'
   GROUP BY 1, 2 ORDER BY 1, 2 DESC`,

  `SELECT c_custkey, c_name, c_acctbal, n_name, c_address, c_phone, c_comment, sum(${REVENUE})
   FROM customer, orders, lineitem, nation
   WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND c_nationkey = n_nationkey AND l_returnflag = 'R'
     AND ${within("o_orderdate", "1993-10-01", "1994-01-01")}
   GROUP BY ALL ORDER BY 8 DESC LIMIT 20`,

  `SELECT ps_partkey, sum(ps_supplycost * ps_availqty) AS worth ${GERMAN_STOCK} GROUP BY 1
   HAVING worth > (SELECT sum(ps_supplycost * ps_availqty) * ${0.0001 / scale} ${GERMAN_STOCK}) ORDER BY 2 DESC, 1`,

  `SELECT l_shipmode, sum(CASE WHEN o_orderpriority IN ('1-URGENT', '2-HIGH') THEN 1 ELSE 0 END),
     sum(CASE WHEN o_orderpriority IN ('1-URGENT', '2-HIGH') THEN 0 ELSE 1 END)
   FROM orders, lineitem
   WHERE o_orderkey = l_orderkey AND l_shipmode IN ('MAIL', 'SHIP') AND l_commitdate < l_receiptdate
     AND l_shipdate < l_commitdate AND ${within("l_receiptdate", "1994-01-01", "1995-01-01")}
   GROUP BY 1 ORDER BY 1`,

  `SELECT placed, count(*) FROM (
     SELECT c_custkey, count(o_orderkey) AS placed
     FROM customer LEFT JOIN orders ON c_custkey = o_custkey AND o_comment NOT LIKE '%special%requests%' GROUP BY 1)
   GROUP BY 1 ORDER BY 2 DESC, 1 DESC`,

  `SELECT 100 * sum(CASE WHEN p_type LIKE 'PROMO%' THEN ${REVENUE} ELSE 0 END) / sum(${REVENUE}) FROM lineitem, part
   WHERE l_partkey = p_partkey AND ${within("l_shipdate", "1995-09-01", "1995-10-01")}`,

  `WITH revenues AS (
     SELECT l_suppkey, sum(${REVENUE}) AS revenue FROM lineitem WHERE ${within("l_shipdate", "1996-01-01", "1996-04-01")} GROUP BY 1)
   SELECT s_suppkey, s_name, s_address, s_phone, revenue FROM supplier, revenues
   WHERE s_suppkey = l_suppkey AND revenue = (SELECT max(revenue) FROM revenues) ORDER BY 1`,

  `SELECT p_brand, p_type, p_size, count(DISTINCT ps_suppkey) FROM partsupp, part
   WHERE p_partkey = ps_partkey AND p_brand <> 'Brand#45' AND p_type NOT LIKE 'MEDIUM POLISHED%'
     AND p_size IN (49, 14, 23, 45, 19, 3, 36, 9)
     AND ps_suppkey NOT IN (SELECT s_suppkey FROM supplier WHERE s_comment LIKE '%Customer%Complaints%')
   GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3`,

  `SELECT sum(l_extendedprice) / 7 FROM lineitem, part
   WHERE p_partkey = l_partkey AND p_brand = 'Brand#23' AND p_container = 'MED BOX'
     AND l_quantity < (SELECT 0.2 * avg(l_quantity) FROM lineitem WHERE l_partkey = p_partkey)`,

  `SELECT c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice, sum(l_quantity) FROM customer, orders, lineitem
   WHERE o_orderkey IN (SELECT l_orderkey FROM lineitem GROUP BY 1 HAVING sum(l_quantity) > 300)
     AND c_custkey = o_custkey AND o_orderkey = l_orderkey
   GROUP BY ALL ORDER BY 5 DESC, 4 LIMIT 100`,

  `SELECT sum(${REVENUE}) FROM lineitem, part
   WHERE ${airMail(12, "'SM CASE', 'SM BOX', 'SM PACK', 'SM PKG'", 1, 5)}
      OR ${airMail(23, "'MED BAG', 'MED BOX', 'MED PKG', 'MED PACK'", 10, 10)}
      OR ${airMail(34, "'LG CASE', 'LG BOX', 'LG PACK', 'LG PKG'", 20, 15)}`,

  `SELECT s_name, s_address FROM supplier, nation
   WHERE s_nationkey = n_nationkey AND n_name = 'CANADA' AND s_suppkey IN (
     SELECT ps_suppkey FROM partsupp
     WHERE ps_partkey IN (SELECT p_partkey FROM part WHERE p_name LIKE 'forest%') AND ps_availqty > (
       SELECT 0.5 * sum(l_quantity) FROM lineitem
       WHERE l_partkey = ps_partkey AND l_suppkey = ps_suppkey AND ${within("l_shipdate", "1994-01-01", "1995-01-01")}))
   ORDER BY 1`,

  `SELECT s_name, count(*) FROM supplier, lineitem own, orders, nation
   WHERE s_suppkey = own.l_suppkey AND o_orderkey = own.l_orderkey AND s_nationkey = n_nationkey
     AND o_orderstatus = 'F' AND own.l_receiptdate > own.l_commitdate AND n_name = 'SAUDI ARABIA'
     AND EXISTS (FROM lineitem other WHERE other.l_orderkey = own.l_orderkey AND other.l_suppkey <> own.l_suppkey)
     AND NOT EXISTS (FROM lineitem other WHERE other.l_orderkey = own.l_orderkey AND other.l_suppkey <> own.l_suppkey
       AND other.l_receiptdate > other.l_commitdate)
   GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100`,

  `SELECT c_phone[1:2], count(*), sum(c_acctbal) FROM customer
   WHERE ${HAS_CODE} AND c_acctbal > (SELECT avg(c_acctbal) FROM customer WHERE c_acctbal > 0 AND ${HAS_CODE})
     AND NOT EXISTS (FROM orders WHERE o_custkey = c_custkey)
   GROUP BY 1 ORDER BY 1`,
];
