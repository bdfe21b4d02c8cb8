import path from "node:path";

import js from "@eslint/js";
import { defineConfig, includeIgnoreFile } from "eslint/config";
import svelte from "eslint-plugin-svelte";
import globals from "globals";
import typescript from "typescript-eslint";

const svelteFiles = ["ui/**/*.svelte", "ui/**/*.svelte.ts"];

export default defineConfig(
  includeIgnoreFile(path.join(import.meta.dirname, ".gitignore")),
  { ignores: ["ui/src/api/bindings.ts"] },

  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: { eqeqeq: "error", "no-var": "error", "object-shorthand": "error" },
  },

  {
    name: "tests, benchmarks and scripts",
    files: ["**/*.js"],
    // Functions handed to Playwright run in the page.
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { "prefer-const": "error" },
  },

  { name: "examples", files: ["examples/**/*.ts"], extends: [typescript.configs.recommended] },

  {
    name: "npm package",
    files: ["packages/npm/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },

  {
    name: "console",
    files: ["ui/**/*.ts", ...svelteFiles],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      globals: globals.browser,
      parserOptions: { projectService: true, extraFileExtensions: [".svelte"] },
    },
  },
  {
    files: svelteFiles,
    extends: [svelte.configs.recommended],
    languageOptions: { parserOptions: { parser: typescript.parser } },
  },
  {
    // Only svelte-check knows the types of a component's props; to ESLint they are all `any`.
    files: ["ui/**/*.svelte"],
    extends: [typescript.configs.disableTypeChecked],
  },
);
