<script lang="ts">
  import { call } from "@/api";
  import { Code, Dialog, LimitField, TextField } from "@/widgets";
  import RegistrationCommand from "../register/RegistrationCommand.svelte";

  const { onclose }: { onclose: () => void } = $props();
  let label = $state("");
  let lifetime = $state("7d");
  let max_uses = $state<number | null>(null);
  let token = $state<string>();

  async function run() {
    ({ token } = await call("add_initial_token", { label, lifetime, max_uses }));
  }
</script>

<Dialog
  title={token ? "Copy the token now" : "Make an initial access token"}
  description={token && "It is shown only this once."}
  submit={token
    ? undefined
    : { label: "Make the token", run, disabled: Number.isNaN(max_uses), keepOpen: true }}
  {onclose}
>
  {#if token}
    <Code text={token} what="token" />
    <p class="muted">A client registers with it like this:</p>
    <RegistrationCommand initialToken={token} />
  {:else}
    <TextField required label="Label" hint="Whom or what it is for." bind:value={label} />
    <div class="pair">
      <TextField mono required label="Lifetime" hint="Such as 1h or 7d." bind:value={lifetime} />
      <LimitField label="Most uses" bind:value={max_uses} />
    </div>
  {/if}
</Dialog>
