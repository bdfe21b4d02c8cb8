// `npm run lint` checks with this that the console's imports point one way.

export default {
  forbidden: [
    {
      name: "no-circle-of-folders",
      severity: "error",
      scope: "folder",
      from: {},
      to: { circular: true },
    },
    { name: "no-circle-of-files", severity: "error", from: {}, to: { circular: true } },
    {
      // The first rule takes a subfolder for a folder of its own, and would miss a circle through it.
      name: "no-subfolder-of-another-screen",
      severity: "error",
      from: { path: "^src/screens/([^/]+)/" },
      to: { path: "^src/screens/[^/]+/[^/]+/", pathNot: "^src/screens/$1/" },
    },
    {
      // An import that is not followed could hide a circle.
      name: "no-unresolved-import",
      severity: "error",
      from: {},
      to: { couldNotResolve: true, path: "^(\\.|@/)" },
    },
  ],
  options: {
    exclude: "node_modules",
    tsConfig: { fileName: "tsconfig.json" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { extensions: [".ts"] },
  },
};
