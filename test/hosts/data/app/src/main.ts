import { leftAlone } from "./other/lookalike.js";
import { fields } from "./people.js";
import { adults, bands, tags } from "./queries.js";
import { trace } from "./trace.js";
import { view } from "./view.js";

async function main() {
  const { squares } = await import("./squares.mjs");
  const answers = {
    fields,
    adults: await adults.collect(),
    decodes: /DeserializeToObject/.test(await adults.explain()),
    bands: await bands.collect(),
    tags: (await tags.collect()).map((tag) => tag.shout()),
    leftAlone,
    view: await view(),
    squares: await squares(),
  };
  console.log(JSON.stringify({ answers, trace: trace() }));
}

void main();
