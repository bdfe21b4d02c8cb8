<!--
@component
A table of any length: only the rows in sight exist. It is one tab stop, in which the arrow keys
open rows and Space ticks them.
-->
<script lang="ts" generics="Row, Sort = never">
  import { untrack, type Snippet } from "svelte";
  import type { Rows } from "@/state";
  import Loaded from "../feedback/Loaded.svelte";
  import type { Column, Order } from "../types";
  import TableHeading from "./TableHeading.svelte";
  import { virtualRows } from "./virtual.svelte";

  interface Props {
    label: string;
    rows: Rows<Row>;
    columns: Column<Row, Sort>[];
    key: (row: Row) => string;
    /** The key of the row whose detail is open. */
    current?: string;
    order?: Order<Sort>;
    /** Rows of two lines. */
    tall?: boolean;
    onopen?: (row: Row) => void;
    ontick?: (row: Row) => void;
    empty: Snippet;
  }

  let {
    label,
    rows,
    columns,
    key,
    current,
    order = $bindable(),
    tall,
    onopen,
    ontick,
    empty,
  }: Props = $props();

  const HEADER = 30;
  const id = $props.id();
  let scroller = $state<HTMLElement>();
  let width = $state(0);
  /** A row that the keyboard went to, which opens as soon as it is loaded. */
  let wanted = $state<number>();

  const count = $derived(rows.total ?? 0);
  const rowHeight = $derived(tall ? 50 : 36);
  const shown = $derived(columns.filter((column) => width >= (column.from ?? 0)));
  const tracks = $derived(
    shown.map((c) => (c.width ? `${c.width}px` : "minmax(0, 1fr)")).join(" "),
  );
  const virtual = virtualRows(() => ({ scroller, count, rowHeight, headerHeight: HEADER }));
  const inSight = $derived(virtual.items.map((item) => ({ ...item, row: rows.at(item.index) })));
  const cursor = $derived(inSight.find(({ row }) => row && key(row) === current));

  $effect(() => {
    const [first, last] = [virtual.items[0], virtual.items.at(-1)];
    if (first && last) untrack(() => rows.show(first.index, last.index));
  });

  $effect(() => {
    void rows.identity;
    scroller?.scrollTo({ top: 0 });
  });

  $effect(() => {
    const row = wanted === undefined ? undefined : rows.at(wanted);
    if (!row) return;
    wanted = undefined;
    untrack(() => onopen?.(row));
  });

  function destination(pressed: string): number | undefined {
    const top = Math.ceil((scroller?.scrollTop ?? 0) / rowHeight);
    const from = wanted ?? cursor?.index;
    const page = Math.floor((scroller?.clientHeight ?? 0) / rowHeight) - 1;
    const steps = {
      ArrowDown: 1,
      j: 1,
      ArrowUp: -1,
      k: -1,
      PageDown: page,
      PageUp: -page,
      Enter: 0,
    };
    const step = (steps as Partial<Record<string, number>>)[pressed];
    if (step !== undefined) return from === undefined ? top : from + step;
    return { Home: 0, End: count - 1 }[pressed];
  }

  function onkeydown(event: KeyboardEvent) {
    if (!onopen || event.target !== scroller || event.ctrlKey || event.metaKey) return;
    const index = destination(event.key);
    if (index !== undefined) {
      wanted = Math.max(0, Math.min(count - 1, index));
      virtual.reveal(wanted);
    } else if (event.key === " " && cursor?.row) ontick?.(cursor.row);
    else return;
    event.preventDefault();
  }
</script>

<div class="table" bind:clientWidth={width}>
  {#if count === 0}
    <Loaded
      from={{ value: rows.total, failure: rows.failure, refresh: () => rows.refresh() }}
      padded
    >
      {@render empty()}
    </Loaded>
  {:else}
    <div
      role="grid"
      tabindex="0"
      aria-label={label}
      aria-rowcount={count + 1}
      aria-activedescendant={cursor && `${id}-${cursor.index}`}
      style:--tracks={tracks}
      bind:this={scroller}
      {onkeydown}
    >
      <div class="rows" role="rowgroup" style:height="{HEADER + count * rowHeight}px">
        <div class="header" role="row" aria-rowindex={1} style:height="{HEADER}px">
          {#each shown as column (column.label)}<TableHeading {column} bind:order />{/each}
        </div>
        {#each inSight as { index, start, row } (index)}
          <!-- The grid as a whole has the focus and the keys. -->
          <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
          <div
            id="{id}-{index}"
            class="record"
            role="row"
            aria-rowindex={index + 2}
            aria-selected={onopen && index === cursor?.index}
            style:height="{rowHeight}px"
            style:top="{start}px"
            onclick={() => row && onopen?.(row)}
          >
            {#each shown as column (column.label)}
              <div class="row" role="gridcell">
                {#if row}{@render column.cell(row)}{:else}<span class="pending"></span>{/if}
              </div>
            {/each}
          </div>
        {/each}
      </div>
    </div>
  {/if}
</div>

<style>
  .table {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-width: 0;
    min-height: 0;
  }

  [role="grid"] {
    flex: 1;
    overflow: hidden auto;
    outline-offset: -2px;
    cursor: default;

    &[aria-activedescendant] {
      outline: 0;
    }

    &:focus-visible [aria-selected="true"] {
      outline: 2px solid var(--accent);
      outline-offset: -2px;
    }
  }

  .rows {
    position: relative;
  }

  [role="row"] {
    display: grid;
    grid-template-columns: var(--tracks);
    align-items: center;
    gap: var(--s3);
    padding: 0 var(--s4);
    border-bottom: var(--border);
  }

  .header {
    position: sticky;
    top: 0;
    z-index: 1;
    background: var(--sunken);
  }

  .record {
    position: absolute;
    inset-inline: 0;

    &:hover {
      background: var(--hover);
    }

    &[aria-selected="true"] {
      background: var(--accent-soft);
      box-shadow: inset 2px 0 var(--accent);
    }
  }

  .pending {
    width: 60%;
    height: 10px;
    border-radius: var(--radius-s);
    background: var(--hover);
  }
</style>
