export const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);

/** The path to a property, for messages: `order.items`, `pair[0]`, `row["a-b"]`. */
export function pathTo(path: string, name: string): string {
  if (isIdentifier(name)) return path === "" ? name : `${path}.${name}`;
  return `${path}[${/^(0|[1-9]\d*)$/.test(name) ? name : JSON.stringify(name)}]`;
}
