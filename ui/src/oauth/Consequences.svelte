<!-- @component Who gains or loses what by a change of policy, and the risks to accept first. -->
<script lang="ts">
  import type { PolicyPreview } from "@/api";
  import { count } from "@/text/words";
  import { Badge, Checkbox, Notice } from "@/widgets";
  import KindBadge from "./KindBadge.svelte";

  let { preview, accepted = $bindable() }: { preview: PolicyPreview; accepted: boolean } = $props();
</script>

{#if preview.impacts.length}
  <ul class="entries card divided" aria-label="Effect on known clients">
    {#each preview.impacts as { client_id, name, kind, clients, gains, loses }, index (index)}
      <li class="row wrap">
        <KindBadge {kind} />
        <bdi class="medium truncate" title={client_id}>{name}</bdi>
        <span class="muted small grow">{client_id ? "" : count(clients, "client")}</span>
        {#each gains as gain (gain)}<Badge tone="good" label="gains {gain}" />{/each}
        {#each loses as loss (loss)}<Badge tone="bad" label="loses {loss}" />{/each}
      </li>
    {/each}
  </ul>
{/if}

{#each preview.notes as note (note)}<Notice tone="accent">{note}</Notice>{/each}
{#each preview.risks as risk (risk)}<Notice tone="warn">{risk}</Notice>{/each}
{#if preview.risks.length}
  <Checkbox bind:checked={accepted}>I understand the risk</Checkbox>
{/if}
