export function isWanted(n: number): boolean { return n % 4 === 0; }
