import { sales } from "@shop/data";

declare const console: { log(text: string): void };

console.log(JSON.stringify(await sales.map((sale) => sale.price * 2).collect()));
