import type { Address } from "@model/address.js";

export interface Person { name: string; age: number; address: Address }
