import * as clearset from "clearset";

const element = (tag: string, _: unknown, child: unknown) => `<${tag}>${child}</${tag}>`;

export async function view(): Promise<unknown> {
  return <b>{await clearset.range(0, 10).filter((n) => n % 2 === 0).count()}</b>;
}
