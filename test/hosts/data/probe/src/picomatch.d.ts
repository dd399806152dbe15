declare module "picomatch" { export function isMatch(text: string, glob: string): boolean; }
