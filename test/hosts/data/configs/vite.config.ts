import clearset from "clearset/vite";
import { defineConfig } from "vite";

export default defineConfig({ plugins: [clearset()], build: { ssr: "src/main.ts", outDir: "built/vite", sourcemap: true } });
