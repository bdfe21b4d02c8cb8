<script lang="ts">
  import type { Snippet } from "svelte";
  import { ChevronRight } from "@/icons";

  const { title, children }: { title: string; children: Snippet } = $props();
  let open = $state(false);
</script>

<details bind:open>
  <summary class="row medium muted"><ChevronRight />{title}</summary>
  {#if open}<div class="stack">{@render children()}</div>{/if}
</details>

<style>
  summary {
    gap: var(--s1);
    width: fit-content;
    border-radius: var(--radius-s);
    cursor: default;

    &::-webkit-details-marker {
      display: none;
    }

    &:hover {
      color: var(--text);
    }

    [open] > & :global(svg) {
      rotate: 90deg;
    }
  }

  div {
    margin-top: var(--s2);
  }
</style>
