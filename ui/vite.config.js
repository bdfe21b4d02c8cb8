import { svelte } from "@sveltejs/vite-plugin-svelte";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [svelte()],
  resolve: { alias: { "@": fileURLToPath(new URL("src", import.meta.url)) } },
  build: {
    // The content security policy refuses fonts as data: URLs.
    assetsInlineLimit: 0,
    // One bundle, read from the same machine: splitting it would only delay screens.
    chunkSizeWarningLimit: 1000,
  },
});
