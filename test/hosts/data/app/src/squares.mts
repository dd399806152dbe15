import { range } from "clearset";

export const squares = () => range(1, 4).map((n) => n * n).collect();
