<script lang="ts">
  import { call, type TokenFlaw } from "@/api";
  import { matchingClients, readClaims } from "@/oauth";
  import { live } from "@/state";
  import { Checkbox, Dialog, Disclosure, Field, Select, TextField } from "@/widgets";
  import { FLAW_CHOICES } from "./flaws";

  const { onminted, onclose }: { onminted: (token: string) => void; onclose: () => void } =
    $props();
  const form = $state({
    client_id: "",
    scope: "",
    resource: "",
    audience: "",
    ttl: "",
    claims: "",
  });
  let chosen = $state<string>();
  let noScope = $state(false);
  let flaw = $state<TokenFlaw | "">("");

  const users = live("list_users");
  const clients = matchingClients(() => form.client_id);
  const isMachine = $derived(clients.exact?.grant_types.join() === "client_credentials");
  const choices = $derived([
    ...(isMachine ? [{ value: "", label: "None: the client's own token" }] : []),
    ...(users.value ?? []).map(({ id, name }) => ({ value: id, label: `${name} (${id})` })),
  ]);
  const user = $derived((choices.find(({ value }) => value === chosen) ?? choices[0])?.value);
  const { claims, problem } = $derived(readClaims(form.claims));

  async function run() {
    // The field may be folded away, so a disabled button would not say what is wrong.
    if (problem) throw new Error(`Claims: ${problem}`);
    const request = {
      user,
      client_id: form.client_id,
      scope: noScope ? "" : form.scope.trim() || undefined,
      resource: form.resource,
      audience: form.audience
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean),
      ttl: form.ttl,
      claims,
      flaw: flaw || undefined,
    };
    onminted((await call("issue_token", { request })).access_token);
  }
</script>

<Dialog
  title="Mint a test token"
  description="A real access token, with no sign-in, for trying your MCP server."
  submit={{ label: "Mint", run }}
  {onclose}
>
  <div class="pair">
    <Field label="User">
      {#snippet children(control)}
        <Select {...control} {choices} bind:value={() => user, (id) => (chosen = id)} />
      {/snippet}
    </Field>
    <TextField
      mono
      label="Client id"
      placeholder="none"
      suggestions={clients.suggestions}
      bind:value={form.client_id}
    />
  </div>
  <div class="stack tight">
    <TextField
      mono
      label="Scopes"
      placeholder={noScope ? "none" : "the read scopes"}
      disabled={noScope}
      bind:value={() => (noScope ? "" : form.scope), (typed) => (form.scope = typed)}
    />
    <Checkbox bind:checked={noScope}>No scope at all</Checkbox>
  </div>
  <TextField
    mono
    label="Resource"
    placeholder={form.audience.trim() ? "none" : "the default resource"}
    hint="The URL of your MCP server, which becomes the audience."
    bind:value={form.resource}
  />
  <Disclosure title="Flaw, lifetime, audiences and claims">
    <div class="pair">
      <Field label="Flaw">
        {#snippet children(control)}
          <Select {...control} choices={FLAW_CHOICES} bind:value={flaw} />
        {/snippet}
      </Field>
      <TextField
        mono
        label="Lifetime"
        placeholder="as usual, or such as 5m"
        bind:value={form.ttl}
      />
    </div>
    <TextField
      mono
      rows={2}
      label="Audiences"
      hint="Any text for aud, one on each line."
      bind:value={form.audience}
    />
    <TextField
      mono
      rows={3}
      label="Claims"
      placeholder={'{ "roles": ["admin"] }'}
      hint="A JSON object, added to the user's and the client's claims."
      faults={problem ? [{ tone: "bad", text: problem }] : []}
      bind:value={form.claims}
    />
  </Disclosure>
</Dialog>
