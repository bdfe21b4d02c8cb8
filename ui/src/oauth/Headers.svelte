<script lang="ts">
  import type { Headers } from "@/api";
  import { visible } from "@/text/visible";

  const { headers }: { headers: Headers } = $props();
</script>

<ul class="mono">
  {#each headers as [name, value], index (index)}
    <li><span class="muted">{name}:</span> {visible(value)}</li>
  {/each}
</ul>

<style>
  li {
    padding-left: var(--s4);
    text-indent: calc(-1 * var(--s4));
  }
</style>
