<!-- @component A view that scrolls as a whole, at a readable width. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { children }: { children: Snippet } = $props();
</script>

<div class="page"><div class="stack">{@render children()}</div></div>

<style>
  .page {
    position: relative;
    flex: 1;
    overflow-y: auto;
    container-type: inline-size;
  }

  .stack {
    gap: var(--s5);
    max-width: 1120px;
    margin-inline: auto;
    padding: 20px var(--s5) var(--s6);
  }
</style>
