// What has to hold on every view, pane, dialog and page.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import axe from "axe-core";

import { setScene } from "../support/scene.js";
import { openConsole } from "./console.js";
import { details, signInPages, views } from "./tour.js";

const SMALLEST = { width: 900, height: 600 };

/** Runs in the page. */
async function violations(options) {
  const { violations } = await window.axe.run({ resultTypes: ["violations"], ...options });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
}

/** Runs in the page. Finds what is cut off at the side with no ellipsis, or scrolls sideways. */
function overflows() {
  return [...document.querySelectorAll("html, body *:not(input, textarea, select, svg)")]
    .filter((element) => element.clientWidth > 1 && element.scrollWidth > element.clientWidth + 1)
    .filter((element) => getComputedStyle(element).textOverflow !== "ellipsis")
    .map(
      (element) => `overflow: ${element.cloneNode().outerHTML} ${element.innerText.slice(0, 60)}`,
    );
}

async function faultsAlong(page, ...tours) {
  const faults = [];
  for (const tour of tours) {
    for await (const stop of tour) {
      if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
      await page.emulateMedia({ colorScheme: "dark" });
      const dark = await page.evaluate(violations, { runOnly: ["color-contrast"] });
      await page.emulateMedia({ colorScheme: "light" });
      const light = await page.evaluate(violations, {});
      const found = [...dark, ...light, ...(await page.evaluate(overflows))];
      faults.push(...found.map((fault) => `${stop}: ${fault}`));
    }
  }
  return faults;
}

describe("at 900×600, in both themes, axe finds nothing serious and nothing overflows", () => {
  const options = { viewport: SMALLEST, reducedMotion: "reduce" };

  test("on a new server", async (t) => {
    const stage = await openConsole(t, "overview", options);
    assert.deepEqual(await faultsAlong(stage.page, views(stage)), []);
  });

  test("on a server that has seen some life", async (t) => {
    const stage = await openConsole(t, "overview", { ...options, documents: true });
    stage.scene = await setScene(stage.server, stage.host);
    const tours = [views(stage), details(stage), signInPages(stage)];
    assert.deepEqual(await faultsAlong(stage.page, ...tours), []);
  });
});
