<script lang="ts">
  import type { Consent } from "@/api";
  import { Handshake, SearchX } from "@/icons";
  import { ClientLink } from "@/oauth";
  import { paged } from "@/state";
  import { Button, Empty, Table, Time, Toolbar } from "@/widgets";
  import Access from "./Access.svelte";
  import HolderFilter, { holder } from "./HolderFilter.svelte";
  import { revokeConsent } from "./revoke";

  const rows = paged("list_consents", holder);
</script>

{#snippet client(consent: Consent)}<ClientLink
    id={consent.client_id}
    name={consent.client_name}
  />{/snippet}
{#snippet user(consent: Consent)}<span class="truncate">{consent.user}</span>{/snippet}
{#snippet access(consent: Consent)}<Access
    scope={consent.scope}
    resources={[consent.resource]}
  />{/snippet}
{#snippet given(consent: Consent)}<Time muted at={consent.given_at} />{/snippet}
{#snippet action(consent: Consent)}<Button small onclick={() => revokeConsent(consent)}>
    Revoke
  </Button>{/snippet}

<Toolbar><HolderFilter /></Toolbar>

<Table
  tall
  label="Consents"
  {rows}
  key={(consent) => consent.id}
  columns={[
    { label: "Client", cell: client, width: 170 },
    { label: "User", cell: user, width: 80 },
    { label: "Scopes and resource", cell: access },
    { label: "Given", cell: given, width: 64 },
    { label: "Actions", cell: action, width: 64, quiet: true },
  ]}
>
  {#snippet empty()}
    {#if holder().search}
      <Empty
        icon={SearchX}
        title="No consent matches"
        text="Search looks at clients, users, scopes and resources."
      />
    {:else}
      <Empty
        icon={Handshake}
        title="No remembered consents"
        text="Sign in with a client and press Allow. The answer is remembered here, so that the user is not asked again."
      />
    {/if}
  {/snippet}
</Table>
