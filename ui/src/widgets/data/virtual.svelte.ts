import { on } from "svelte/events";

interface Layout {
  scroller: HTMLElement | undefined;
  count: number;
  rowHeight: number;
  /** The sticky header's height, under which no row should come to rest. */
  headerHeight: number;
}

/** Rows on each side of those in sight, so that a small scroll shows no gap. */
const SPARE = 4;

/**
 * Which rows are in sight, and a way to bring one there. All have one height, so the length of
 * the list costs nothing.
 */
export function virtualRows(layout: () => Layout) {
  const scroller = $derived(layout().scroller);
  let top = $state(0);
  let height = $state(0);

  $effect(() => {
    if (!scroller) return;
    const measure = () => ({ scrollTop: top, clientHeight: height } = scroller);
    const observer = new ResizeObserver(measure);
    observer.observe(scroller);
    const stopListening = on(scroller, "scroll", measure, { passive: true });
    measure();
    return () => {
      observer.disconnect();
      stopListening();
    };
  });

  const rowAt = (offset: number) => Math.floor(offset / layout().rowHeight);
  const first = $derived(Math.max(0, Math.min(layout().count, rowAt(top)) - SPARE));
  const end = $derived(Math.min(layout().count, rowAt(top + height) + SPARE));
  const items = $derived.by(() => {
    const { rowHeight, headerHeight } = layout();
    const indexes = Array.from({ length: end - first }, (_, place) => first + place);
    return indexes.map((index) => ({ index, start: headerHeight + index * rowHeight }));
  });

  return {
    get items() {
      return items;
    },
    reveal(index: number) {
      if (!scroller) return;
      const { rowHeight, headerHeight } = layout();
      const atBottom = headerHeight + (index + 1) * rowHeight - scroller.clientHeight;
      scroller.scrollTop = Math.min(index * rowHeight, Math.max(atBottom, scroller.scrollTop));
    },
  };
}
