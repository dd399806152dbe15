// This file does not import clearset.
import { Band, doubled, limits, Tag } from "./model/rules.js";
import { people } from "./people.js";

export let least = 21;
export const adults = people.filter((p) => p.age > limits.age && p.age > least).map((p) => doubled(p.age));
export const bands = people.map((p) => (p.age > 30 ? Band.Old : Band.Young));
export const tags = people.map((p) => new Tag(p.name));
