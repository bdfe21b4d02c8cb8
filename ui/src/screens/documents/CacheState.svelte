<script lang="ts">
  import type { DocumentRow } from "@/api";
  import { CircleX, Laptop, Timer } from "@/icons";
  import { clock } from "@/state";
  import { exact, secondsUntil, span } from "@/text/time";
  import { Badge } from "@/widgets";

  const { row }: { row: DocumentRow } = $props();
  const left = $derived(row.cached_until ? secondsUntil(row.cached_until, clock.now) : 0);
</script>

{#if row.local}
  <Badge icon={Laptop} label="Local, never fetched" />
{:else if row.cached_until && left > 0}
  <Badge
    tone="good"
    icon={Timer}
    label="Cached for {span(left, 2)}"
    title="Until {exact(row.cached_until)}"
  />
{:else if row.last_failure}
  <Badge tone="bad" icon={CircleX} label="Last fetch failed" />
{:else}
  <Badge label="Not cached" title="The next request fetches it" />
{/if}
