<script lang="ts">
  import { REGISTRATION, registrationCommand } from "@/oauth/setups";
  import { useServer } from "@/state";
  import { pretty } from "@/text/json";
  import { ON_WINDOWS } from "@/text/shell";
  import { Code } from "@/widgets";

  const { initialToken }: { initialToken?: string } = $props();
  const server = useServer();
  const text = $derived(registrationCommand(server.status, initialToken));
</script>

{#if text}<Code {text} what="command" />{/if}
{#if ON_WINDOWS}
  <p class="muted">With this in <code>client.json</code>:</p>
  <Code highlight text={pretty(REGISTRATION)} what="client.json" />
{/if}
