import { dataset } from "clearset";

export interface Sale { item: string; price: number }

export const sales = dataset<Sale>([{ item: "pen", price: 2 }, { item: "desk", price: 90 }]);
export const dear = sales.filter((sale) => sale.price > 10).map((sale) => sale.item);
