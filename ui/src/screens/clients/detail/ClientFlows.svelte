<script lang="ts">
  import { Activity } from "@/icons";
  import { flowLook, flowSummary } from "@/oauth";
  import { href, live } from "@/state";
  import { count } from "@/text/words";
  import { Empty, Loaded, Mark, Time } from "@/widgets";

  const { id }: { id: string } = $props();
  const flows = live("list_flows", () => ({ query: { client_id: id, limit: 20 } }));
</script>

<Loaded from={flows}>
  {#snippet children({ rows, total })}
    {#if total}
      <ul class="entries card divided">
        {#each rows as flow (flow.id)}
          <li class="row">
            <Mark {...flowLook(flow)} />
            <a class="truncate grow" href={href("activity", { client: id, flow: flow.id })}>
              {flowSummary(flow)}
            </a>
            <Time muted at={flow.last_at} />
          </li>
        {/each}
      </ul>
      <p>
        <a class="link" href={href("activity", { client: id })}>
          See {count(total, "flow")} in Activity
        </a>
      </p>
    {:else}
      <Empty
        icon={Activity}
        title="No activity"
        text="This client's requests appear here as they arrive."
      />
    {/if}
  {/snippet}
</Loaded>
