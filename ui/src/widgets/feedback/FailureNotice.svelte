<script lang="ts">
  import type { Failure } from "@/api";
  import Notice from "./Notice.svelte";

  const { failure }: { failure: Failure | undefined } = $props();
</script>

{#if failure}<Notice tone="bad" role="alert"><span>{failure.message}</span></Notice>{/if}

<style>
  span {
    white-space: pre-line;
  }
</style>
