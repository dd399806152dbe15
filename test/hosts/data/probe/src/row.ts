export interface Row { n: number; text: string; at: Date }
