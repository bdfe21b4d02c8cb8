<script lang="ts">
  import { words } from "@/text/words";
  import { Badge } from "@/widgets";

  const { scopes }: { scopes: string } = $props();
</script>

<span class="row wrap">
  {#each words(scopes) as scope (scope)}
    <Badge mono label={scope} />
  {:else}
    <span class="muted">none</span>
  {/each}
</span>

<style>
  .row {
    gap: var(--s1);
  }
</style>
