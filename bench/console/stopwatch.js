/**
 * Runs in the window. Does one `action`, and returns the milliseconds until a frame that shows
 * `result` has been painted.
 *
 * An action is one of `{ go }` (an address), `{ search }`, `{ click }` (a selector) and
 * `{ scroll }` (a share of the list's height). A result may name `rows` (the list's length) and
 * `shows` (a selector). Nothing in sight may still be loading.
 */
export async function stopwatch({ go, search, click, scroll }, { rows, shows = "main" }) {
  const find = (selector) => document.querySelector(selector);
  const list = () => find("main [role=grid]");

  function isReady() {
    const length = list() ? list().getAttribute("aria-rowcount") - 1 : 0;
    if (!find(shows) || find("main [aria-label=Loading]")) return false;
    if (rows !== undefined && rows !== length) return false;
    if (!length) return true;
    const { top, bottom } = list().getBoundingClientRect();
    const inSight = [...list().querySelectorAll("[role=row]:has([role=gridcell])")].filter(
      (row) => row.getBoundingClientRect().bottom > top && row.getBoundingClientRect().top < bottom,
    );
    return inSight.length > 0 && inSight.every((row) => row.textContent.trim());
  }

  const started = performance.now();
  if (go !== undefined) location.hash = go;
  if (click !== undefined) find(click).click();
  if (scroll !== undefined) list().scrollTop = scroll * list().scrollHeight;
  if (search !== undefined) {
    const field = find("main input[type=search]");
    field.value = search;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  do await new Promise(requestAnimationFrame);
  while (!isReady());
  // A timer that is set during a frame runs once the frame is painted.
  await new Promise((resolve) => setTimeout(resolve));
  return performance.now() - started;
}
