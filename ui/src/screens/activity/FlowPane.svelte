<script lang="ts">
  import type { Outcome } from "@/api";
  import { ClipboardList, SearchX } from "@/icons";
  import { KindBadge } from "@/oauth";
  import { href, live, route } from "@/state";
  import { Button, Empty, Loaded, Pane, Time } from "@/widgets";
  import ReportDialog from "./ReportDialog.svelte";
  import Step from "./Step.svelte";

  const PAGE = 100;

  const { id, paused }: { id: number; paused: boolean } = $props();
  let limit = $state(PAGE);
  let reporting = $state(false);

  const events = live("list_events", () => ({ query: { flow_id: id, limit } }), {
    paused: () => paused,
  });
  const named = $derived(events.value?.findLast((event) => event.client_id ?? event.client_name));
  const user = $derived(events.value?.findLast((event) => event.user)?.user);
  const first = $derived(events.value?.[0]);
  const last = (outcome: Outcome) => events.value?.findLast((event) => event.outcome === outcome);
  const telling = $derived(last("refused") ?? last("warned"));
</script>

<Pane
  title={named?.client_name ?? named?.client_id ?? "Unidentified client"}
  onclose={() => route.set({ flow: null })}
>
  {#snippet badges()}
    {#if named?.client_kind}<KindBadge kind={named.client_kind} local={named.local} />{/if}
    {#if first}<span>
        {user ? `as ${user}, ` : ""}from {first.address}, <Time at={first.at} />
      </span>{/if}
    {#if named?.client_kind}<a class="link" href={href("clients", { id: named.client_id })}>
        Show the client
      </a>{/if}
  {/snippet}
  {#snippet actions()}
    <Button icon={ClipboardList} onclick={() => (reporting = true)}>Report</Button>
  {/snippet}

  <Loaded from={events}>
    {#snippet children(events)}
      {#if events.length === limit}
        <div><Button onclick={() => (limit += PAGE)}>Show earlier requests</Button></div>
      {/if}
      {#if first}
        <ol aria-label="Timeline">
          {#each events as event (event.id)}<Step
              {event}
              start={first.at}
              telling={event === telling}
            />{/each}
        </ol>
      {:else}
        <Empty icon={SearchX} title="This flow is gone" text="Old activity makes room for new." />
      {/if}
    {/snippet}
  </Loaded>
</Pane>

{#if reporting}<ReportDialog {id} onclose={() => (reporting = false)} />{/if}
