export { openSpillFile, readSpilled } from "../../engine/exchange/spill-file.ts";
