// The program for Windows, under Wine.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdir, readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { describe, test } from "node:test";

import { mainJob, startStage } from "../interop/main-job.js";
import { stopsAnswering } from "../packages/project.js";
import { runCli, startAnteroom } from "../support/anteroom.js";
import { freePort } from "../support/loopback.js";
import { targetFolder } from "../support/programs.js";
import { useWine, windowsPath } from "./wine.js";

describe("on Windows", () => {
  const wine = useWine();

  /** The options of `startAnteroom` for a data folder whose secrets are in the Credential Manager. */
  function onFolder(name) {
    const data = `C:\\users\\Zoë Müller\\${name}`;
    return { data, program: wine.program, env: { ...wine.env, ANTEROOM_SECRETS: "" } };
  }

  test("the main job runs, and its secrets outlive a restart in the Credential Manager", async (t) => {
    const options = { ...onFolder("main"), args: ["--port", String(await freePort())] };
    const stage = await startStage(t, options);
    const applications = await mainJob(t, stage);
    assert.equal((await stage.anteroom.cli("status")).secrets, "keychain");
    const key = "HKCU\\Software\\Wine\\Credential Manager";
    assert.match(await wine.run(["wine", "reg", "query", key]), /signing-key.RS256.*anteroom/);
    const files = await readdir(path.join(wine.env.WINEPREFIX, "drive_c/users/Zoë Müller/main"));
    assert.ok(files.includes("anteroom.db") && !files.includes("secrets.json"), String(files));

    await stage.anteroom.stop();
    const again = await startAnteroom({ ...options, env: { ...options.env, ...stage.host.env } });
    t.after(again.stop);
    for (const app of applications) {
      await app.call("whoami");
      app.spoilAccessToken();
      assert.equal((await app.call("whoami")).subject, "bob");
      assert.equal(app.authorizations.length, 1, "it signed in again");
    }
    const { client_id, client_secret } = applications[0].memory.get("client");
    assert.equal((await again.cli("client", "secret", client_id)).client_secret, client_secret);
  });

  test("a folder has one server, and commands use it with or without that", async (t) => {
    const { data, ...options } = onFolder("locked");
    const server = await startAnteroom({ data, ...options });
    t.after(server.stop);
    const second = await runCli(["--data", data, "serve", "--port=0"], options);
    assert.match(second.stderr, /Another Anteroom is using the data folder/);

    await server.cli("user", "add", "carol");
    const backup = `${data}\\it's a backup #1.db`;
    await server.cli("backup", backup);
    await server.cli("user", "remove", "carol");
    await server.stop();
    await server.cli("restore", backup);
    assert.ok((await server.cli("user", "list")).some(({ id }) => id === "carol"));
  });

  test("Ctrl-C stops the server in good order", async () => {
    const serving = wine.spawn([wine.program, "serve", "--ephemeral", "--port=0"]);
    await once(serving.stdout, "data");
    serving.kill("SIGINT");
    assert.deepEqual(await once(serving, "exit"), [0, null]);
  });

  test("`run -- npm test` finds npm, and ends with its status", async () => {
    const cwd = path.join(wine.folder, "a project");
    await mkdir(cwd);
    await writeFile(path.join(cwd, "package.json"), '{ "scripts": { "test": "node test.js" } }');
    // `fetch` sets a socket option that Wine 8 lacks.
    await writeFile(
      path.join(cwd, "test.js"),
      `require("http").get(process.env.ANTEROOM_ISSUER + "/authorize?client_id=nobody",
        { agent: false }, ({ statusCode }) => process.exit(statusCode === 400 ? 7 : 1))`,
    );
    const run = wine.run([wine.program, "run", "--", "npm", "test"], { cwd });
    await assert.rejects(run, { code: 7, output: /Anteroom refused: 1[^]*client\.unknown/ });
  });

  test("the npm package installs, and its launcher and its `start` work", async () => {
    const cwd = path.join(wine.folder, "with the package");
    await mkdir(cwd);
    await writeFile(path.join(cwd, "package.json"), "{}");
    const packages = path.join(targetFolder, "x86_64-pc-windows-gnu/packages");
    const files = (await readdir(packages)).filter((name) => name.endsWith(".tgz"));
    const cmd = (...command) => wine.run(["wine", "cmd", "/c", ...command], { cwd });
    await cmd("npm", "install", ...files.map((name) => windowsPath(path.join(packages, name))));

    // Wine's cmd cannot run the batch files that npm makes for a package's commands.
    const launcher = ["node", "node_modules/anteroom-oauth/dist/launcher.js"];
    assert.match(await cmd(...launcher, "--version"), /anteroom \d/);
    await assert.rejects(cmd(...launcher, "nonsense"), { code: 2 });

    await writeFile(
      path.join(cwd, "test.js"),
      `require("anteroom-oauth").start().then(async (it) => console.log(it.issuer, await it.token()))`,
    );
    const [, issuer] = /(http:\S+) eyJ/.exec(await cmd("node", "test.js"));
    await stopsAnswering(issuer);
  });
});
