import {
  elementScroll,
  observeElementOffset,
  observeElementRect,
  Virtualizer,
  type VirtualItem,
} from "@tanstack/virtual-core";
import { untrack } from "svelte";

interface Layout {
  scroller: HTMLElement | undefined;
  count: number;
  rowHeight: number;
  /** The sticky header's height, under which no row should come to rest. */
  headerHeight: number;
}

/** Binds TanStack Virtual to Svelte: which rows are in sight, and a way to bring one there. */
export function virtualRows(layout: () => Layout) {
  let items = $state.raw<VirtualItem[]>([]);

  function options() {
    const { scroller, count, rowHeight, headerHeight } = layout();
    return {
      count,
      overscan: 6,
      paddingStart: headerHeight,
      scrollPaddingStart: headerHeight,
      estimateSize: () => rowHeight,
      getScrollElement: () => scroller ?? null,
      observeElementRect,
      observeElementOffset,
      scrollToFn: elementScroll,
      onChange: (changed: Virtualizer<HTMLElement, HTMLElement>) =>
        (items = changed.getVirtualItems()),
    };
  }

  const virtualizer = new Virtualizer<HTMLElement, HTMLElement>(untrack(options));

  $effect(() => virtualizer._didMount());
  $effect(() => {
    virtualizer.setOptions(options());
    virtualizer._willUpdate();
    items = virtualizer.getVirtualItems();
  });

  return {
    get items() {
      return items;
    },
    reveal: (index: number) => virtualizer.scrollToIndex(index),
  };
}
