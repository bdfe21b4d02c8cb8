<script lang="ts">
  import type { AuditEntry } from "@/api";
  import { prettyOrNothing } from "@/text/json";
  import { Diff } from "@/widgets";

  const { entry }: { entry: AuditEntry } = $props();
</script>

{#if entry.before === null && entry.after === null}
  <p class="muted">No values were recorded with this entry.</p>
{:else}
  <Diff before={prettyOrNothing(entry.before)} after={prettyOrNothing(entry.after)} />
{/if}
