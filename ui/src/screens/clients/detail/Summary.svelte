<script lang="ts">
  import type { ClientDetail } from "@/api";
  import { Explanation } from "@/oauth";
  import { pretty } from "@/text/json";
  import {
    Code,
    Disclosure,
    ExternalLink,
    Fact,
    Facts,
    Identifier,
    Section,
    Time,
  } from "@/widgets";
  import DeclaredGranted from "./DeclaredGranted.svelte";
  import Secret from "./Secret.svelte";

  const { client }: { client: ClientDetail } = $props();
  const demands = $derived(
    [
      client.dpop_bound_access_tokens && "DPoP",
      client.require_pushed_authorization_requests && "pushed requests",
    ].filter(Boolean),
  );
  const links = $derived(
    Object.entries({
      Website: client.client_uri,
      Terms: client.tos_uri,
      Privacy: client.policy_uri,
      Keys: client.jwks_uri,
    }),
  );
</script>

{#if client.granted.refusal}<Explanation explanation={client.granted.refusal} />{/if}

<Facts>
  <Fact name="Client id"><Identifier text={client.client_id} what="client id" /></Fact>
  {#if client.secret !== "none"}<Fact name="Secret"><Secret {client} /></Fact>{/if}
  <Fact name="Redirect URIs">
    {#each client.redirect_uris as uri, index (index)}
      <Identifier text={uri} what="redirect URI" />
    {:else}
      <span class="muted">none</span>
    {/each}
  </Fact>
  {#if client.post_logout_redirect_uris}
    <Fact name="After logout">
      {#each client.post_logout_redirect_uris as uri (uri)}<Identifier
          text={uri}
          what="logout URI"
        />{/each}
    </Fact>
  {/if}
  {#if client.resource}<Fact name="Resource">
      <Identifier text={client.resource} what="resource" />
    </Fact>{/if}
  {#if demands.length}<Fact name="Requires">{demands.join(", ")}</Fact>{/if}
  {#each links as [name, url] (name)}
    {#if url}<Fact {name}><ExternalLink {url} /></Fact>{/if}
  {/each}
  {#if client.software_id}
    <Fact name="Software">{client.software_id} {client.software_version}</Fact>
  {/if}
  {#if client.contacts?.length}<Fact name="Contacts">{client.contacts.join(", ")}</Fact>{/if}
  <Fact name="Created">
    <Time at={client.created_at} />
    {#if client.registered_from}<span class="muted">from {client.registered_from}</span>{/if}
  </Fact>
  <Fact name="Last used"><Time at={client.last_used_at} /></Fact>
</Facts>

<DeclaredGranted {client} />

{#if Object.keys(client.claims).length}
  <Section title="Claims in its tokens">
    <Code highlight text={pretty(client.claims)} what="claims" />
  </Section>
{/if}

{#if client.granted.no_refresh}
  <Disclosure title="Why it gets no refresh token">
    <Explanation verdict="warned" explanation={client.granted.no_refresh} />
  </Disclosure>
{/if}
