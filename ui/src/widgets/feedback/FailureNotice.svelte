<script lang="ts">
  import type { Failure } from "@/api";
  import Notice from "./Notice.svelte";

  const { failure }: { failure: Failure | undefined } = $props();
</script>

{#if failure}<Notice tone="bad">{failure.message}</Notice>{/if}
