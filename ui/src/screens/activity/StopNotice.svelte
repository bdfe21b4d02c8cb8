<script lang="ts">
  import type { Stop } from "@/api";
  import { Notice } from "@/widgets";

  const { stop }: { stop: Stop } = $props();
</script>

<Notice tone="warn" role="status">
  <strong>The client stopped. {stop.summary}</strong>
  <p>The next step would be: {stop.missing}. Likely causes:</p>
  <ul>
    {#each stop.causes as cause (cause)}<li>{cause}</li>{/each}
  </ul>
</Notice>

<style>
  ul {
    margin-top: var(--s1);
    padding-left: var(--s4);
    list-style: disc;
  }
</style>
