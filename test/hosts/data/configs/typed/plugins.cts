import esbuild from "clearset/esbuild";
import rollup from "clearset/rollup";
import vite, { type Options } from "clearset/vite";
import webpack from "clearset/webpack";
import type { BuildOptions } from "esbuild";
import type { RollupOptions } from "rollup";
import type { UserConfig } from "vite";
import type { Configuration } from "webpack";

const options: Options = { strict: true, tsconfig: "tsconfig.json" };
({ plugins: [esbuild(options)] }) satisfies BuildOptions;
({ plugins: [rollup(options)] }) satisfies RollupOptions;
({ plugins: [vite(options)] }) satisfies UserConfig;
({ plugins: [webpack(options)] }) satisfies Configuration;
// @ts-expect-error
webpack({ strict: "yes" });
