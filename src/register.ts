// For `node --import clearset/register app.ts`, and the same in Bun and Deno. Options come from the environment.
import { installHooks } from "./transformer/hosts/node/install.ts";
import { Modules } from "./transformer/hosts/node/modules.ts";

const { CLEARSET_TSCONFIG, CLEARSET_STRICT } = process.env;
installHooks(new Modules({ tsconfig: CLEARSET_TSCONFIG || undefined, strict: CLEARSET_STRICT === "1" }));
