<!-- @component A table, and beside it the pane of its open row if there is one. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  interface Props {
    /** The table's share of the width while a pane is open. */
    share?: string;
    children: Snippet;
  }

  const { share = "42%", children }: Props = $props();
</script>

<div class="split" style:--share={share}>{@render children()}</div>

<style>
  .split {
    display: grid;
    flex: 1;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr);
    min-height: 0;

    &:has(> :global(:nth-child(2))) {
      grid-template-columns: clamp(230px, 100% - 480px, var(--share)) minmax(0, 1fr);
    }
  }
</style>
