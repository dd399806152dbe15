// From JSON with an array field to typed rows: as an interface, and as a class with an explicit encoder.
import { Encoders, type Int, read } from "clearset";

const frame = read.json(new URL("data/bloggers.json", import.meta.url));
frame.printSchema();

interface Blogger {
  id: Int;
  handle: string;
  hits: Int;
  campaigns: string[];
}

// Columns bind by name, so `Id` is `id`, and `Url` and `Published` are dropped.
await frame
  .as<Blogger>()
  .filter((blogger) => blogger.campaigns.includes("mail"))
  .show();

class Author {
  handle = "";
  hits = 0;
  campaigns: string[] = [];

  summary(): string {
    return `${this.handle}: ${this.hits} hits from ${this.campaigns.join(" and ") || "no campaign"}`;
  }
}

const authorEncoder = Encoders.class(Author, {
  handle: Encoders.string,
  hits: Encoders.int,
  campaigns: Encoders.array(Encoders.string),
});

for await (const author of frame.as(authorEncoder).filter((author) => author.hits > 10000)) {
  console.log(author.summary());
}
