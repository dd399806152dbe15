import { probe } from "./probe.ts";

void probe().then((found) => console.log(JSON.stringify(found)));
