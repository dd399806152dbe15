import { fileURLToPath } from "node:url";
import { avg, count, type Int, type Reader } from "clearset";

interface Listing {
  id: Int;
  street: string;
  zip: string;
  bedrooms: Int;
  price: number | null;
}

interface ZipPrice {
  zip: string;
  listings: number;
  price: number | null;
}

const file = fileURLToPath(new URL("../data/listings.csv", import.meta.url));

/** The average skips listings without a price, and is null where none has one. */
export function priceByZip(read: Reader): Promise<ZipPrice[]> {
  return read
    .csv<Listing>(file)
    .groupByKey((listing) => listing.zip)
    .agg({ listings: count(), price: avg((listing) => listing.price) })
    .withColumnRenamed("key", "zip")
    .orderBy("zip")
    .collect();
}

export async function showListings(read: Reader): Promise<void> {
  for (const { zip, listings, price } of await priceByZip(read)) {
    console.log(`${zip}: ${listings} listed, ${price === null ? "no price" : `${price.toFixed(0)} on average`}`);
  }
}
