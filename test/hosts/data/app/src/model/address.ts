import type { Int } from "clearset";

export interface Address { zip: Int }
