<script lang="ts">
  import type { AuditEntry } from "@/api";
  import { pretty } from "@/text/json";
  import { Code, Diff } from "@/widgets";

  const { entry }: { entry: AuditEntry } = $props();
  const { before, after } = $derived(entry);
</script>

{#if before !== null && after !== null}
  <Diff before={pretty(before)} after={pretty(after)} />
{:else if before !== null || after !== null}
  <div class="stack">
    <p class="small medium muted">
      {after === null ? "Before; nothing after" : "After; nothing before"}
    </p>
    <Code highlight text={pretty(before ?? after)} what="value" />
  </div>
{:else}
  <p class="muted">No values were recorded with this entry.</p>
{/if}
