<!-- @component Input on the left, and what comes of it on the right. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { children, result }: { children: Snippet; result: Snippet } = $props();
</script>

<div class="workbench">
  <div class="stack loose">{@render children()}</div>
  <!-- It scrolls, and may hold nothing else that the keyboard could reach. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <section class="stack loose" aria-label="Result" tabindex="0">{@render result()}</section>
</div>

<style>
  .workbench {
    display: grid;
    flex: 1;
    grid-template: minmax(0, 1fr) / minmax(0, 9fr) minmax(0, 11fr);
    min-height: 0;

    > * {
      position: relative;
      padding: var(--s4);
      overflow-y: auto;
      container-type: inline-size;
    }

    > * > :global(*) {
      flex-shrink: 0;
    }
  }

  section {
    border-left: var(--border);
    outline-offset: -2px;
  }
</style>
