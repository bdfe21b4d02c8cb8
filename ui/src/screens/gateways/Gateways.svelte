<script lang="ts">
  import type { GatewayRow } from "@/api";
  import { DoorOpen, Plus, TriangleAlert } from "@/icons";
  import { live, route, whole } from "@/state";
  import { count } from "@/text/words";
  import { Badge, Button, Empty, Split, Table, Toolbar, TwoLines } from "@/widgets";
  import GatewayDialog from "./GatewayDialog.svelte";
  import GatewayPane from "./GatewayPane.svelte";

  const gateways = live("list_gateways");
  const rows = whole(gateways);
  const open = $derived(gateways.value?.find(({ name }) => name === route.params.name));
  let editing = $state.raw<GatewayRow>();
</script>

{#snippet name(gateway: GatewayRow)}
  <TwoLines mono title={gateway.name} detail={gateway.resource}>
    {#if gateway.checks.some(({ verdict }) => verdict !== "passed")}
      <Badge tone="warn" icon={TriangleAlert} label="Unknown scope" />
    {/if}
  </TwoLines>
{/snippet}
{#snippet upstream({ url }: GatewayRow)}<code class="muted truncate" title={url}>
    {url}
  </code>{/snippet}
{#snippet needs({ scope, tools }: GatewayRow)}
  {@const rules = Object.keys(tools).length}
  <div class="stack tight">
    <code class="truncate" title={scope}>{scope || "any token"}</code>
    {#if rules}<span class="small muted">more for {count(rules, "tool")}</span>{/if}
  </div>
{/snippet}

<Toolbar>
  <p class="muted">
    Clients sign in here. Your server is told who called, and never sees the token.
  </p>
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "new" })}>
      Add a gateway
    </Button>
  {/snippet}
</Toolbar>

<Split share="35%">
  <Table
    tall
    label="Gateways"
    {rows}
    current={open?.name}
    key={(gateway) => gateway.name}
    columns={[
      { label: "Gateway", cell: name },
      { label: "Your server", cell: upstream, from: 600 },
      { label: "Needs", cell: needs, width: 150, from: 600 },
    ]}
    onopen={({ name }) => route.set({ name })}
  >
    {#snippet empty()}
      <Empty
        icon={DoorOpen}
        title="No gateways"
        text="Add the URL of an MCP server that has no authorization, and get one that has. It needs no change to its code."
      />
    {/snippet}
  </Table>
  {#if open}<GatewayPane gateway={open} onedit={() => (editing = open)} />{/if}
</Split>

{#if editing}
  <GatewayDialog gateway={editing} onclose={() => (editing = undefined)} />
{:else if route.params.dialog === "new"}
  <GatewayDialog onclose={() => route.set({ dialog: null })} />
{/if}
