// Finds the prebuilt program, which npm installs as an optional dependency for each platform.

import { readFileSync } from "node:fs";
import path from "node:path";

const OWN_BUILD = "To use a program that you built with Cargo, set ANTEROOM_PROGRAM to its path.";

/** The path of the `anteroom` program. Throws if there is none for this platform. */
export function findProgram(): string {
  if (process.env.ANTEROOM_PROGRAM) return process.env.ANTEROOM_PROGRAM;

  const platform = `${process.platform}-${process.arch}`;
  const name = `anteroom-oauth-${platform}`;
  try {
    return require.resolve(`${name}/${process.platform === "win32" ? "anteroom.exe" : "anteroom"}`);
  } catch {
    const built = builtPlatforms();
    const cause = built.includes(platform)
      ? `Anteroom's program is in the package ${name}, which is not installed. Install it, and do not omit optional dependencies.`
      : `This anteroom-oauth has no program for ${platform}, only for ${built.join(", ")}.`;
    throw new Error(`${cause} ${OWN_BUILD}`);
  }
}

function builtPlatforms(): string[] {
  const manifest = readFileSync(path.join(__dirname, "../package.json"), "utf8");
  const { optionalDependencies } = JSON.parse(manifest) as { optionalDependencies: object };
  return Object.keys(optionalDependencies).map((name) => name.replace("anteroom-oauth-", ""));
}
