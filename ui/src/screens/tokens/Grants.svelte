<script lang="ts">
  import type { GrantRow } from "@/api";
  import { KeyRound, SearchX, Stamp } from "@/icons";
  import { ClientLink } from "@/oauth";
  import { href, paged } from "@/state";
  import { Button, Empty, Table, Time, Toolbar } from "@/widgets";
  import Access from "./Access.svelte";
  import HolderFilter, { holder } from "./HolderFilter.svelte";
  import { revokeGrant } from "./revoke";

  const rows = paged("list_grants", holder);
</script>

{#snippet client(grant: GrantRow)}
  {#if grant.client_id}
    <ClientLink id={grant.client_id} name={grant.client_name} />
  {:else}
    <span class="muted">Test token</span>
  {/if}
{/snippet}
{#snippet user(grant: GrantRow)}<span class="truncate">{grant.user}</span>{/snippet}
{#snippet access(grant: GrantRow)}<Access
    scope={grant.scope}
    resources={grant.resources}
  />{/snippet}
{#snippet refresh(grant: GrantRow)}<span class="muted">
    {grant.refreshable ? "yes" : "no"}
  </span>{/snippet}
{#snippet used(grant: GrantRow)}<Time muted at={grant.last_used_at} />{/snippet}
{#snippet expires(grant: GrantRow)}<Time at={grant.expires_at} />{/snippet}
{#snippet action(grant: GrantRow)}<Button small onclick={() => revokeGrant(grant)}>
    Revoke
  </Button>{/snippet}

<Toolbar>
  <HolderFilter />
  {#snippet actions()}
    <Button variant="primary" icon={Stamp} href={href("tokens/inspector", { dialog: "mint" })}>
      Mint a test token
    </Button>
  {/snippet}
</Toolbar>

<Table
  tall
  label="Grants"
  {rows}
  key={(grant) => grant.id}
  columns={[
    { label: "Client", cell: client, width: 170 },
    { label: "User", cell: user, width: 80 },
    { label: "Scopes and resource", cell: access },
    { label: "Refresh", cell: refresh, width: 60, from: 880 },
    { label: "Last used", cell: used, width: 72, from: 780 },
    { label: "Expires", cell: expires, width: 64 },
    { label: "Actions", cell: action, width: 64, quiet: true },
  ]}
>
  {#snippet empty()}
    {#if holder().search}
      <Empty
        icon={SearchX}
        title="No grant matches"
        text="Search looks at clients, users, scopes and resources."
      />
    {:else}
      <Empty
        icon={KeyRound}
        title="No grants"
        text="A grant is what one sign-in gave one client. Sign in with a client, or mint a test token."
      />
    {/if}
  {/snippet}
</Table>
