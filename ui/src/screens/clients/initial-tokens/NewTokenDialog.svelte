<script lang="ts">
  import { call } from "@/api";
  import { registrationCommand } from "@/oauth/setups";
  import { useServer } from "@/state";
  import { Code, Dialog, TextField } from "@/widgets";

  const { onclose }: { onclose: () => void } = $props();
  const server = useServer();
  let label = $state("");
  let lifetime = $state("7d");
  let uses = $state("");
  let token = $state<string>();

  const countable = $derived(/^([1-9]\d{0,8})?$/.test(uses.trim()));

  async function run() {
    const max_uses = Number(uses) || null;
    ({ token } = await call("add_initial_token", { label, lifetime, max_uses }));
  }
</script>

<Dialog
  title={token ? "Copy the token now" : "Make an initial access token"}
  description={token && "It is shown only this once."}
  submit={token
    ? undefined
    : { label: "Make the token", run, disabled: !countable, keepOpen: true }}
  {onclose}
>
  {#if token}
    <Code text={token} what="token" />
    <p class="muted">A client registers with it like this:</p>
    <Code text={registrationCommand(server.status, token)} what="command" />
  {:else}
    <TextField required label="Label" hint="Whom or what it is for." bind:value={label} />
    <div class="pair">
      <TextField mono required label="Lifetime" hint="Such as 1h or 7d." bind:value={lifetime} />
      <TextField
        mono
        label="Most uses"
        placeholder="no limit"
        faults={countable ? [] : [{ tone: "bad", text: "A whole number from 1, or nothing." }]}
        bind:value={uses}
      />
    </div>
  {/if}
</Dialog>
