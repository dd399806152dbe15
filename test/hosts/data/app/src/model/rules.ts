const RATE = 2;

export const limits = { age: 30 };
export enum Band { Young = "young", Old = "old" }
export function doubled(value: number): number { return value * RATE; }
export class Tag { constructor(public label: string) {} shout(): string { return `${this.label}!`; } }
