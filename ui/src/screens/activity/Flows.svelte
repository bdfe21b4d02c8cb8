<script lang="ts">
  import type { ClientKind, Flow } from "@/api";
  import { Activity, Pause, Play, SearchX, X } from "@/icons";
  import { flowLook, flowSummary, KIND_FILTER, KindBadge } from "@/oauth";
  import { href, paged, route } from "@/state";
  import { number } from "@/text/words";
  import {
    Badge,
    Button,
    Empty,
    Mark,
    Search,
    Segmented,
    Select,
    Split,
    Table,
    Time,
    Toolbar,
    TwoLines,
  } from "@/widgets";
  import FlowPane from "./FlowPane.svelte";

  /** Each choice, as the address's parameters. */
  const OUTCOMES = {
    All: { refused: undefined, stopped: undefined },
    Refused: { refused: "true", stopped: undefined },
    Stopped: { refused: undefined, stopped: "true" },
    Clean: { refused: "false", stopped: "false" },
  };
  const OUTCOME_FILTER = Object.entries(OUTCOMES).map(([label, value]) => ({ value, label }));
  const flag = (word?: string) => (word === undefined ? undefined : word === "true");

  let search = $state("");
  let kind = $state<ClientKind>();
  let paused = $state(false);

  const { flow, client, refused, stopped } = $derived(route.params);
  const query = $derived({
    search: search.trim() || undefined,
    kind,
    client_id: client,
    refused: flag(refused),
    stopped: flag(stopped),
  });
  const outcome = $derived(
    Object.values(OUTCOMES).find((it) => it.refused === refused && it.stopped === stopped) ??
      OUTCOMES.All,
  );
  const filtered = $derived(Object.values(query).some((value) => value !== undefined));
  const rows = paged("list_flows", () => query, { paused: () => paused });

  function clearFilters() {
    [search, kind] = ["", undefined];
    route.set({ client: null, refused: null, stopped: null });
  }
</script>

{#snippet name(row: Flow)}
  <Mark {...flowLook(row)} />
  <TwoLines
    title={row.client_name ?? row.client_id ?? "Unidentified client"}
    detail={flowSummary(row)}
  >
    {#if row.refusals && row.outcome !== "refused"}<Badge
        tone="bad"
        label="{number(row.refusals)} refused"
      />{/if}
  </TwoLines>
{/snippet}
{#snippet mechanism(row: Flow)}
  {#if row.client_kind}<KindBadge kind={row.client_kind} local={row.local} />{/if}
{/snippet}
{#snippet user(row: Flow)}<span class="truncate">{row.user}</span>{/snippet}
{#snippet requests(row: Flow)}{number(row.events)}{/snippet}
{#snippet when(row: Flow)}<Time muted at={row.last_at} />{/snippet}

<Toolbar>
  <Search label="Search activity" bind:value={search} />
  <Select aria-label="Kind" choices={KIND_FILTER} bind:value={kind} />
  <Segmented
    label="Outcome"
    choices={OUTCOME_FILTER}
    bind:value={() => outcome, (chosen) => route.set(chosen)}
  />
  {#if client}<Button icon={X} title={client} onclick={() => route.set({ client: null })}>
      One client only
    </Button>{/if}
  {#snippet actions()}
    {#if paused}<Badge tone="warn" icon={Pause} label="Paused" />{/if}
    <Button icon={paused ? Play : Pause} onclick={() => (paused = !paused)}>
      {paused ? "Resume" : "Pause"}
    </Button>
  {/snippet}
</Toolbar>

<Split share="35%">
  <Table
    tall
    label="Flows"
    {rows}
    current={flow}
    key={(row) => String(row.id)}
    columns={[
      { label: "Flow", cell: name },
      { label: "Kind", cell: mechanism, width: 108, from: 560 },
      { label: "User", cell: user, width: 80, from: 660 },
      { label: "Requests", cell: requests, width: 64, from: 760 },
      { label: "When", cell: when, width: 60, from: 320 },
    ]}
    onopen={({ id }) => route.set({ flow: id })}
  >
    {#snippet empty()}
      {#if filtered}
        <Empty
          icon={SearchX}
          title="No flow matches"
          text="Search looks at clients, users, summaries and reason codes."
        >
          <Button onclick={clearFilters}>Clear the filters</Button>
        </Empty>
      {:else}
        <Empty
          icon={Activity}
          title="No requests yet"
          text="Point a client at this server. Each step that it takes appears here at once, from discovery to the tool call."
        >
          <Button icon={Play} href={href("overview")}>Try a sample client</Button>
        </Empty>
      {/if}
    {/snippet}
  </Table>
  {#if flow}{#key flow}<FlowPane id={Number(flow)} {paused} />{/key}{/if}
</Split>
