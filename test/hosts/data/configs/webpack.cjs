const clearset = require("clearset/webpack");

require("webpack")({
  mode: "production",
  optimization: { minimize: false },
  devtool: "source-map",
  target: "node",
  entry: "./src/main.ts",
  output: { path: `${__dirname}/out`, filename: "main.cjs", chunkFilename: "[id].cjs" },
  resolve: { extensionAlias: { ".js": [".ts", ".tsx", ".js"], ".mjs": [".mts", ".mjs"] } },
  module: { rules: [{ test: /\.m?tsx?$/, loader: "ts-loader" }] },
  plugins: [clearset()],
}, (error, stats) => {
  if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(stats.toString("errors-warnings"));
});
