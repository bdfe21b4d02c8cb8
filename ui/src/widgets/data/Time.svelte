<script lang="ts">
  import type { Timestamp } from "@/api";
  import { clock } from "@/state";
  import { exact, relative } from "@/text/time";

  const { at, muted }: { at: Timestamp | null; muted?: boolean } = $props();
</script>

{#if at}
  <time class={{ muted }} datetime={at} title={exact(at)}>{relative(at, clock.now)}</time>
{:else}
  <span class="muted">never</span>
{/if}

<style>
  time {
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }
</style>
