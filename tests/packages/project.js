// A user's project: a new folder into which the packages in $PACKAGES are installed, with no Rust
// on the PATH and no registry.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";

import { eventually } from "../support/eventually.js";
import { environment, removeFolder, repository, scratchFolder } from "../support/programs.js";

const ON_WINDOWS = process.platform === "win32";
const SCRIPTS = ON_WINDOWS ? "Scripts" : "bin";

export function packageFiles(pattern) {
  assert.ok(process.env.PACKAGES, "PACKAGES is not set: use ./x test packages");
  const names = readdirSync(process.env.PACKAGES).filter((name) => pattern.test(name));
  assert.ok(names.length, `${process.env.PACKAGES} has no file like ${pattern}`);
  return names.map((name) => path.join(process.env.PACKAGES, name));
}

export const LAUNCHER = /^anteroom-oauth-\d.*\.tgz$/;
const PROGRAM = new RegExp(`^anteroom-oauth-${process.platform}-${process.arch}-.*\\.tgz$`);

function pathWithoutRust() {
  const hasRust = (folder) =>
    ["cargo", "cargo.exe"].some((it) => existsSync(path.join(folder, it)));
  return process.env.PATH.split(path.delimiter).filter((folder) => !hasRust(folder));
}

class Project {
  #children = new Set();

  async create() {
    this.folder = await scratchFolder();
    const own = [this.path(".venv", SCRIPTS), path.dirname(process.execPath)];
    this.env = {
      PATH: [...own, ...pathWithoutRust()].join(path.delimiter),
      NO_COLOR: "1",
      // Under this variable, `node --test` would report to the runner of these tests.
      NODE_TEST_CONTEXT: undefined,
      npm_config_offline: "true",
      npm_config_ignore_scripts: "true",
      npm_config_cache: this.path(".npm"),
      PIP_NO_INDEX: "1",
      PIP_DISABLE_PIP_VERSION_CHECK: "1",
    };
  }

  /** Ends whatever a failed test left running. */
  async remove() {
    for (const { pid } of this.#children) process.kill(ON_WINDOWS ? pid : -pid, "SIGKILL");
    await removeFolder(this.folder);
  }

  path(...names) {
    return path.join(this.folder, ...names);
  }

  /** Copies in what a folder of the repository holds. */
  copy(folder, filter) {
    const options = { recursive: true, verbatimSymlinks: true, filter };
    cpSync(path.join(repository, folder), this.folder, options);
  }

  /** Starts a command. `ended` resolves to its `{ status, signal, output }`. */
  spawn([program, ...args], env) {
    // On Windows, npm and npx are batch files.
    const shell = ON_WINDOWS && /^np[mx]$/.test(program);
    const options = { cwd: this.folder, env: environment({ ...this.env, ...env }), shell };
    const child = spawn(program, args, { ...options, detached: !ON_WINDOWS });
    this.#children.add(child.on("close", () => this.#children.delete(child)));
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (it) => (output += it));
    child.ended = once(child, "close").then(([status, signal]) => ({ status, signal, output }));
    child.firstLine = () =>
      Promise.race([
        once(createInterface(child.stdout), "line").then(([line]) => line),
        child.ended.then(() => assert.fail(`it ended early:\n${output}`)),
      ]);
    return child;
  }

  run(command, env) {
    return this.spawn(command, env).ended;
  }

  /** Returns the output of a command that has to succeed. */
  async succeed(command, env) {
    const { status, output } = await this.run(command, env);
    assert.equal(status, 0, output);
    return output;
  }

  async installNpm(files = [...packageFiles(LAUNCHER), ...packageFiles(PROGRAM)]) {
    if (!existsSync(this.path("package.json"))) {
      writeFileSync(this.path("package.json"), '{ "type": "module" }');
    }
    await this.succeed(["npm", "install", "--no-save", "--no-audit", ...files]);
  }

  /** The project also sees the packages of the Python example, such as pytest. */
  async installWheel() {
    const python = path.join(repository, "examples/python/.venv", SCRIPTS, "python");
    const where = [python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"];
    this.env.PYTHONPATH = (await this.succeed(where)).trim();
    await this.succeed([python, "-m", "venv", "--without-pip", ".venv"]);
    const pip = ["python", "-m", "pip", "install", "--find-links", process.env.PACKAGES];
    await this.succeed([...pip, "anteroom-oauth"]);
  }
}

/** Gives the enclosing suite a project, on which `prepare` has run before the first test. */
export function useProject(prepare) {
  const project = new Project();
  before(async () => {
    await project.create();
    await prepare(project);
  });
  after(() => project.remove());
  return project;
}

export function stopsAnswering(url) {
  return eventually(() => assert.rejects(fetch(url), `${url} still answers`));
}
