<!-- @component A client's fields, judged at every keystroke by the server's own rules. -->
<script lang="ts">
  import type { AuthMethod, GrantType } from "@/api";
  import { AUTH_METHODS } from "@/oauth";
  import { live } from "@/state";
  import { Checkbox, Disclosure, FailureNotice, Field, Notice, Select, TextField } from "@/widgets";
  import { draftOf, faultsAt, type Form } from "./form";
  import ScopePicker from "./ScopePicker.svelte";

  const METHODS = Object.entries(AUTH_METHODS).map(([value, label]) => ({
    value: value as AuthMethod,
    label,
  }));
  const GRANTS: [GrantType, string][] = [
    ["authorization_code", "Sign users in"],
    ["refresh_token", "Refresh tokens"],
    ["client_credentials", "Act for itself, with no user"],
  ];
  const MORE_GRANTS: [GrantType, string][] = [
    ["urn:ietf:params:oauth:grant-type:device_code", "Device codes"],
    ["urn:ietf:params:oauth:grant-type:token-exchange", "Exchange tokens"],
    ["urn:ietf:params:oauth:grant-type:jwt-bearer", "Redeem ID-JAGs"],
  ];

  let { id = null, form = $bindable() }: { id?: string | null; form: Form } = $props();
  const judged = live("check_client", () => ({ client_id: id, draft: draftOf(form) }));

  // A new form is not scolded for being empty.
  const begun = $derived(id !== null || form.name !== "" || form.redirects !== "");
  const faults = (...members: string[]) => (begun ? faultsAt(judged.value ?? [], ...members) : []);

  function setGrant(grant: GrantType, on: boolean) {
    form.grants = on ? [...form.grants, grant] : form.grants.filter((other) => other !== grant);
  }
</script>

{#snippet grants(choices: [GrantType, string][])}
  <div class="grants row wrap">
    {#each choices as [grant, label] (grant)}
      <Checkbox bind:checked={() => form.grants.includes(grant), (on) => setGrant(grant, on)}>
        <span title={grant}>{label}</span>
      </Checkbox>
    {/each}
  </div>
{/snippet}

<div class="pair">
  <TextField
    label="Name"
    hint="Users see it when they consent."
    faults={faults("client_name")}
    bind:value={form.name}
  />
  <Field label="Authentication" faults={faults("token_endpoint_auth_method")}>
    {#snippet children(control)}<Select
        {...control}
        choices={METHODS}
        bind:value={form.method}
      />{/snippet}
  </Field>
</div>

{#if form.method === "private_key_jwt"}
  <TextField
    mono
    rows={3}
    label="Public keys"
    hint="The URL of its key set, or the key set itself as JSON."
    faults={faults("jwks", "jwks_uri")}
    bind:value={form.keys}
  />
{/if}

<TextField
  mono
  rows={2}
  label="Redirect URIs"
  placeholder="http://localhost/callback"
  hint="One on each line. They match exactly, except that a loopback port may differ."
  faults={faults("redirect_uris")}
  bind:value={form.redirects}
/>

<div class="stack" role="group" aria-label="Grants">
  <span class="medium">Grants</span>
  {@render grants(GRANTS)}
  {#each faults("grant_types") as { tone, text }, index (index)}<Notice {tone}>
      {text}
    </Notice>{/each}
</div>

<ScopePicker faults={faults("scope")} bind:scope={form.scope} />

<Disclosure title="More grants, DPoP, PAR and logout">
  <div class="stack">
    {@render grants(MORE_GRANTS)}
    <div class="grants row wrap">
      <Checkbox bind:checked={form.needsDpop}>Require DPoP</Checkbox>
      <Checkbox bind:checked={form.needsPar}>Require pushed requests</Checkbox>
    </div>
    <div class="pair">
      <TextField
        mono
        rows={2}
        label="After logout"
        hint="One URI on each line."
        faults={faults("post_logout_redirect_uris")}
        bind:value={form.logoutRedirects}
      />
      <TextField
        mono
        label="Its own MCP server"
        hint="It exchanges only tokens for this URL."
        faults={faults("resource")}
        bind:value={form.resource}
      />
    </div>
  </div>
</Disclosure>

<Disclosure title="Website and logo">
  <div class="pair">
    <TextField mono label="Website" faults={faults("client_uri")} bind:value={form.website} />
    <TextField mono label="Logo URL" faults={faults("logo_uri")} bind:value={form.logo} />
  </div>
</Disclosure>

<FailureNotice failure={judged.failure} />

<style>
  .grants {
    column-gap: var(--s5);
  }
</style>
