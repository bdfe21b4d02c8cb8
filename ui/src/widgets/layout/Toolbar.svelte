<script lang="ts">
  import type { Snippet } from "svelte";

  const { children, actions }: { children: Snippet; actions?: Snippet } = $props();
</script>

<div class="toolbar">
  <div class="row wrap grow">{@render children()}</div>
  <div class="row">{@render actions?.()}</div>
</div>

<style>
  .toolbar {
    display: flex;
    align-items: flex-start;
    gap: var(--s2);
    padding: var(--s2) var(--s4);
    border-bottom: var(--border);
  }

  .wrap {
    min-height: var(--control);
  }
</style>
