<script lang="ts">
  import { call, type FaultDescription } from "@/api";
  import { matchingClients } from "@/oauth";
  import { Dialog, LimitField, TextField } from "@/widgets";

  const { fault, onclose }: { fault: FaultDescription; onclose: () => void } = $props();
  let times = $state<number | null>(null);
  let client = $state("");
  let delay = $state("");

  const clients = matchingClients(() => client);

  function run() {
    const limits = { times: times ?? undefined, client_id: client, delay };
    return call("add_fault", { name: fault.name, limits });
  }
</script>

<Dialog
  title="Switch on {fault.name}"
  description={fault.effect}
  submit={{ label: "Switch on", run, disabled: Number.isNaN(times) }}
  {onclose}
>
  <LimitField label="Times" hint="It ends by itself after so many requests." bind:value={times} />
  {#if fault.can_single_out}
    <TextField
      mono
      label="Client id"
      placeholder="every client"
      suggestions={clients.suggestions}
      bind:value={client}
    />
  {/if}
  {#if fault.name === "token-slow" || fault.name === "jwks-slow"}
    <TextField mono label="Delay" placeholder="5s" bind:value={delay} />
  {/if}
</Dialog>
