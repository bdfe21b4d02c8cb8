<script lang="ts">
  import { call } from "@/api";
  import { live } from "@/state";
  import { Dialog, Field, Select, TextField } from "@/widgets";

  const { onminted, onclose }: { onminted: (token: string) => void; onclose: () => void } =
    $props();
  const users = live("list_users");
  let chosen = $state<string>();
  let scope = $state("");
  let resource = $state("");

  const choices = $derived(
    (users.value ?? []).map(({ id, name }) => ({ value: id, label: `${name} (${id})` })),
  );
  const user = $derived(chosen ?? choices[0]?.value);

  async function run() {
    const minted = await call("mint_token", {
      user: user ?? null,
      scope: scope.trim() || null,
      resource: resource.trim() || null,
    });
    onminted(minted.access_token);
  }
</script>

<Dialog
  title="Mint a test token"
  description="A real access token, with no client and no sign-in, for trying your MCP server."
  submit={{ label: "Mint", run }}
  {onclose}
>
  <Field label="User">
    {#snippet children(control)}<Select
        {...control}
        {choices}
        bind:value={() => user, (id) => (chosen = id)}
      />{/snippet}
  </Field>
  <TextField mono label="Scopes" placeholder="the read scopes" bind:value={scope} />
  <TextField
    mono
    label="Resource"
    placeholder="the default resource"
    hint="The URL of your MCP server, which becomes the audience."
    bind:value={resource}
  />
</Dialog>
