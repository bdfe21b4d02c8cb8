<script lang="ts">
  import type { ClientRow, ClientSort } from "@/api";
  import { AppWindow, Layers, Play, SearchX } from "@/icons";
  import { KindBadge, STATUSES } from "@/oauth";
  import { href, route, type Rows } from "@/state";
  import { number } from "@/text/words";
  import { Badge, Button, Empty, Table, Time, TwoLines, type Order } from "@/widgets";
  import type { Ticks } from "./ticks.svelte";

  interface Props {
    rows: Rows<ClientRow>;
    ticks: Ticks;
    current: string | undefined;
    order: Order<ClientSort>;
    /** Given while filters narrow the list. */
    onclear?: () => void;
  }

  let { rows, ticks, current, order = $bindable(), onclear }: Props = $props();

  function only(event: Event, action: () => void) {
    event.stopPropagation();
    action();
  }
</script>

{#snippet tick(row: ClientRow)}
  <input
    type="checkbox"
    tabindex="-1"
    aria-label="Select {row.client_name ?? row.client_id}"
    bind:checked={() => ticks.has(row), () => ticks.toggle(row)}
    onclick={(event) => event.stopPropagation()}
  />
{/snippet}

{#snippet name(row: ClientRow)}
  <TwoLines mono title={row.client_name ?? "Unnamed"} detail={row.client_id}>
    {#if row.status !== "active"}<Badge {...STATUSES[row.status]} />{/if}
  </TwoLines>
  {#if row.group_size > 1}
    <Button
      small
      icon={Layers}
      label="Show all {number(row.group_size)} look-alikes"
      onclick={(event) => only(event, () => route.set({ group: row.group }))}
    >
      {number(row.group_size)}
    </Button>
  {/if}
{/snippet}

{#snippet kind(row: ClientRow)}<KindBadge
    kind={row.kind}
    local={row.local}
    publisher={row.verified_publisher}
  />{/snippet}
{#snippet redirect(row: ClientRow)}
  <code class="muted truncate" title={row.redirect_uris.join("\n")}>{row.redirect_uris[0]}</code>
{/snippet}
{#snippet used(row: ClientRow)}<Time at={row.last_used_at} />{/snippet}
{#snippet created(row: ClientRow)}<Time muted at={row.created_at} />{/snippet}

<Table
  tall
  label="Clients"
  {rows}
  {current}
  bind:order
  key={(row) => row.client_id}
  columns={[
    { label: "Selected", cell: tick, width: 16, quiet: true },
    { label: "Client", cell: name, sort: "name" },
    { label: "Kind", cell: kind, width: 108, from: 380 },
    { label: "Redirect", cell: redirect, from: 860 },
    { label: "Last used", cell: used, width: 80, from: 520, sort: "last_used" },
    { label: "Created", cell: created, width: 72, from: 620, sort: "created" },
  ]}
  onopen={(row) => route.set({ id: row.client_id })}
  ontick={(row) => ticks.toggle(row)}
>
  {#snippet empty()}
    {#if onclear}
      <Empty
        icon={SearchX}
        title="No client matches"
        text="Search looks at names, ids and redirect URIs."
      >
        <Button onclick={onclear}>Clear the filters</Button>
      </Empty>
    {:else}
      <Empty
        icon={AppWindow}
        title="No clients yet"
        text="Point an MCP client at this server and it appears here by itself, or register one ahead of time."
      >
        <Button icon={Play} href={href("overview")}>Try a sample client</Button>
      </Empty>
    {/if}
  {/snippet}
</Table>
