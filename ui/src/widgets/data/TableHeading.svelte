<script lang="ts" generics="Row, Sort">
  import { ArrowDown, ArrowUp } from "@/icons";
  import type { Column, Order } from "../types";

  let { column, order = $bindable() }: { column: Column<Row, Sort>; order?: Order<Sort> } =
    $props();

  const direction = $derived.by(() => {
    if (!order || order.sort !== column.sort) return undefined;
    return order.descending ? "descending" : "ascending";
  });
</script>

<div class="small medium muted" role="columnheader" aria-sort={direction}>
  {#if column.sort}
    {@const sort = column.sort}
    <button class="row" onclick={() => (order = { sort, descending: direction === "ascending" })}>
      {column.label}
      {#if direction === "descending"}<ArrowDown />{:else if direction}<ArrowUp />{/if}
    </button>
  {:else}
    <span class={{ "visually-hidden": column.quiet }}>{column.label}</span>
  {/if}
</div>

<style>
  button {
    gap: var(--s1);
    white-space: nowrap;

    &:hover,
    [aria-sort] > & {
      color: var(--text);
    }

    :global(svg) {
      width: 12px;
    }
  }
</style>
