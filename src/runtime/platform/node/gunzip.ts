// Node's own zlib decodes a stream only with waiting, which readers cannot do.
export { Gunzip } from "minizlib";
