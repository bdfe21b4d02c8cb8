<script lang="ts">
  import { untrack } from "svelte";
  import type { ClientAction, ClientQuery, ClientSort, ClientStatus, Selection } from "@/api";
  import { Ban, Layers, ListChecks, Plus, X } from "@/icons";
  import { ALL_KINDS, KIND_FILTER, STATUSES } from "@/oauth";
  import { paged, route } from "@/state";
  import { Button, Menu, Search, Select, Split, Toolbar, type Order } from "@/widgets";
  import BlockDialog from "./BlockDialog.svelte";
  import BulkBar from "./BulkBar.svelte";
  import ChangeDialog from "./ChangeDialog.svelte";
  import ClientTable from "./ClientTable.svelte";
  import ClientPane from "./detail/ClientPane.svelte";
  import RegisterDialog from "./register/RegisterDialog.svelte";
  import { Ticks } from "./ticks.svelte";

  const ALL_STATUSES = Object.keys(STATUSES) as ClientStatus[];
  const STATE_FILTER = [
    { value: undefined, label: "Any state" },
    ...ALL_STATUSES.map((value) => ({ value, label: STATUSES[value].label })),
    { value: "used", label: "Used" },
    { value: "unused", label: "Never used" },
  ];

  let search = $state("");
  let grouped = $state(true);
  let order = $state<Order<ClientSort>>({ sort: "created", descending: true });
  let changing = $state<{ action: ClientAction; selection: Selection }>();
  const ticks = new Ticks();

  const { id, dialog, kind, status, group } = $derived(route.params);
  const filters = $derived<ClientQuery>({
    search: search.trim() || undefined,
    kind: ALL_KINDS.find((known) => known === kind),
    status: ALL_STATUSES.find((known) => known === status),
    unused: { used: false, unused: true }[status ?? ""],
    group,
  });
  const filtered = $derived(Object.values(filters).some((value) => value !== undefined));
  const rows = paged("list_clients", () => ({ ...filters, ...order, grouped }));

  // What was ticked under other filters would be changed unseen.
  $effect(() => {
    void rows.identity;
    untrack(() => ticks.clear());
  });

  function clearFilters() {
    search = "";
    route.set({ kind: null, status: null, group: null });
  }

  const closeDialog = () => route.set({ dialog: null });
</script>

<Toolbar>
  <Search label="Search clients" bind:value={search} />
  <Select
    aria-label="Kind"
    choices={KIND_FILTER}
    bind:value={() => filters.kind, (kind) => route.set({ kind })}
  />
  <Select
    aria-label="State"
    choices={STATE_FILTER}
    bind:value={() => status, (status) => route.set({ status })}
  />
  {#if group}<Button icon={X} onclick={() => route.set({ group: null })}>
      Look-alikes only
    </Button>{/if}
  {#snippet actions()}
    <Menu
      label="More"
      items={[
        { label: "Select all that match", icon: ListChecks, run: () => (ticks.everything = true) },
        {
          label: grouped ? "Ungroup look-alikes" : "Group look-alikes",
          icon: Layers,
          run: () => (grouped = !grouped),
        },
        { label: "Block a CIMD client…", icon: Ban, run: () => route.set({ dialog: "block" }) },
      ]}
    />
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "register" })}>
      Register a client
    </Button>
  {/snippet}
</Toolbar>

<Split>
  <ClientTable
    {rows}
    {ticks}
    current={id}
    onclear={filtered ? clearFilters : undefined}
    bind:order
  />
  {#if id}
    {#key id}
      <ClientPane
        {id}
        onchange={(action) =>
          (changing = { action, selection: { listed: { ids: [id], groups: [] } } })}
      />
    {/key}
  {/if}
</Split>

{#if ticks.any}
  <BulkBar
    {ticks}
    onchange={(action) => (changing = { action, selection: ticks.selection(filters) })}
  />
{/if}

{#if changing}
  <ChangeDialog
    {...changing}
    ondone={(action) => {
      ticks.clear();
      if (action === "remove") route.set({ id: null });
    }}
    onclose={() => (changing = undefined)}
  />
{:else if dialog === "register"}
  <RegisterDialog onclose={closeDialog} />
{:else if dialog === "block"}
  <BlockDialog onclose={closeDialog} />
{/if}
