<script lang="ts" module>
  const TABS = ["Summary", "Grants", "Activity", "Report card", "Audit", "Metadata"] as const;

  // Stays the same from client to client, for comparing them with the arrow keys.
  let tab = $state<(typeof TABS)[number]>("Summary");
</script>

<script lang="ts">
  import type { Client, ClientAction, ClientDetail } from "@/api";
  import { ClaimsDialog, KindBadge, KINDS, STATUSES } from "@/oauth";
  import { live, route } from "@/state";
  import { pretty } from "@/text/json";
  import { Badge, Code, Loaded, Pane, Tabs } from "@/widgets";
  import AuditTrail from "../../audit/AuditTrail.svelte";
  import LatestSnapshot from "../../documents/LatestSnapshot.svelte";
  import EditDialog from "../register/EditDialog.svelte";
  import ClientActions from "./ClientActions.svelte";
  import ClientFlows from "./ClientFlows.svelte";
  import ClientGrants from "./ClientGrants.svelte";
  import PromoteDialog from "./PromoteDialog.svelte";
  import ReportCard from "./ReportCard.svelte";
  import RotateDialog from "./RotateDialog.svelte";
  import Summary from "./Summary.svelte";

  const { id, onchange }: { id: string; onchange: (action: ClientAction) => void } = $props();
  // The dialogs outlive a failure to load the client again, and so does what was typed in them.
  let editing = $state.raw<Client>();
  let editingClaims = $state.raw<ClientDetail>();
  let promoting = $state.raw<ClientDetail>();
  let rotating = $state(false);
  // The server promotes a client as it was last read, so nothing may read it behind that dialog.
  const detail = live("get_client", () => ({ client_id: id }), { paused: () => !!promoting });
  const logo = live("client_logo", () => (detail.value?.logo_uri ? { client_id: id } : null));
</script>

<Pane title={detail.value?.client_name ?? id} onclose={() => route.set({ id: null })}>
  {#snippet leading()}
    {#if logo.value}<img src={logo.value} alt="" width="40" height="40" />{/if}
  {/snippet}
  {#snippet badges()}
    {#if detail.value}
      {@const { kind, local, status, verified_publisher: publisher } = detail.value}
      <KindBadge {kind} {local} {publisher} />
      {#if status !== "active"}<Badge {...STATUSES[status]} />{:else if publisher}Verified by {publisher}{:else if !local}{KINDS[
          kind
        ].trust}{/if}
    {/if}
  {/snippet}
  {#snippet actions()}
    {#if detail.value}<ClientActions
        client={detail.value}
        {onchange}
        onedit={() => (editing = detail.value)}
        onclaims={() => (editingClaims = detail.value)}
        onrotate={() => (rotating = true)}
        onpromote={() => (promoting = detail.value)}
      />{/if}
  {/snippet}

  <Loaded from={detail}>
    {#snippet children(client)}
      <Tabs label="About this client" tabs={TABS} bind:value={tab}>
        {#snippet children(tab)}
          {#if tab === "Summary"}
            <Summary {client} />
          {:else if tab === "Grants"}
            <ClientGrants {id} />
          {:else if tab === "Activity"}
            <ClientFlows {id} />
          {:else if tab === "Report card"}
            <ReportCard {id} />
          {:else if tab === "Audit"}
            <AuditTrail subject={id} />
          {:else if client.kind === "cimd"}
            <LatestSnapshot url={id} />
          {:else}
            <Code highlight text={pretty(client.declared)} what="declared metadata" />
          {/if}
        {/snippet}
      </Tabs>
    {/snippet}
  </Loaded>
</Pane>

{#if editing}
  <EditDialog client={editing} onclose={() => (editing = undefined)} />
{:else if editingClaims}
  <ClaimsDialog
    owner={{ client: editingClaims.client_id }}
    saved={editingClaims}
    onclose={() => (editingClaims = undefined)}
  />
{:else if promoting}
  <PromoteDialog client={promoting} onclose={() => (promoting = undefined)} />
{:else if rotating}
  <RotateDialog {id} onclose={() => (rotating = false)} />
{/if}

<style>
  img {
    margin: var(--s1) var(--s1) 0 0;
    border-radius: var(--radius);
    object-fit: contain;
  }
</style>
