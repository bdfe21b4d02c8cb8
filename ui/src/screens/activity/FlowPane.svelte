<script lang="ts" module>
  const VIEWS = [
    { value: false, label: "Steps" },
    { value: true, label: "Diagram" },
  ];

  // Stays the same from flow to flow, for comparing them with the arrow keys.
  let drawn = $state(false);
</script>

<script lang="ts">
  import { tick } from "svelte";
  import { call, type Outcome } from "@/api";
  import { ClipboardList, Download, SearchX } from "@/icons";
  import { KindBadge } from "@/oauth";
  import { download, href, live, route } from "@/state";
  import { Button, Empty, Loaded, Pane, Segmented, Time } from "@/widgets";
  import Diagram from "./Diagram.svelte";
  import ReportDialog from "./ReportDialog.svelte";
  import Step from "./Step.svelte";
  import StopNotice from "./StopNotice.svelte";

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
  const detail = live("get_flow", () => ({ flow_id: id }), { paused: () => paused });

  const steps: Record<number, Step> = $state({});
  let wanted = $state<number>();

  function openStep(event: number) {
    if (!events.value?.some(({ id }) => id === event)) limit = detail.value?.flow.events ?? limit;
    [drawn, wanted] = [false, event];
  }

  $effect(() => {
    const step = wanted === undefined ? undefined : steps[wanted];
    if (!step) return;
    wanted = undefined;
    void tick().then(() => step.show());
  });

  const saveHar = () =>
    download(`anteroom-flow-${id}.har`, () => call("flow_har", { flow_id: id }));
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
    <Button icon={Download} label="Save as HAR" onclick={saveHar} />
  {/snippet}

  {#if detail.value?.stop}<StopNotice stop={detail.value.stop} />{/if}
  {#if first}<div class="row">
      <Segmented label="View" choices={VIEWS} bind:value={drawn} />
    </div>{/if}

  <Loaded from={events}>
    {#snippet children(events)}
      {#if !drawn && events.length < (detail.value?.flow.events ?? 0) && events.length === limit}
        <div><Button onclick={() => (limit += PAGE)}>Show earlier requests</Button></div>
      {/if}
      {#if drawn && detail.value}
        <Diagram arrows={detail.value.arrows} onopen={openStep} />
      {:else if first}
        <ol aria-label="Timeline">
          {#each events as event (event.id)}<Step
              bind:this={steps[event.id]}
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
