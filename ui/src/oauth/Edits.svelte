<script lang="ts">
  import type { Edit } from "@/api";
  import { prettyOrNothing } from "@/text/json";
  import { Diff } from "@/widgets";

  const { edits }: { edits: Edit[] } = $props();
</script>

{#each edits as { subject, before, after }, index (index)}
  <div class="stack">
    <p class="medium">{subject}</p>
    <Diff before={prettyOrNothing(before)} after={prettyOrNothing(after)} />
  </div>
{/each}
