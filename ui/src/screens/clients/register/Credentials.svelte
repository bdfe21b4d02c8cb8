<script lang="ts">
  import type { SavedClient } from "@/api";
  import { Snippets } from "@/oauth";
  import { clientSetups } from "@/oauth/setups";
  import { useServer } from "@/state";
  import { Fact, Facts, Identifier, Notice } from "@/widgets";

  const { client }: { client: SavedClient } = $props();
  const server = useServer();
</script>

<Facts>
  <Fact name="Client id"><Identifier text={client.client_id} what="client id" /></Fact>
  {#if client.client_secret}
    <Fact name="Secret"><Identifier text={client.client_secret} what="secret" /></Fact>
  {/if}
</Facts>
{#if client.client_secret && client.kind !== "user-defined"}
  <Notice tone="warn">Copy the secret now. Only its hash is kept.</Notice>
{/if}
{#each client.checks.filter(({ verdict }) => verdict === "warned") as { summary }, index (index)}
  <Notice tone="warn">{summary}</Notice>
{/each}
<Snippets setups={clientSetups(server.status, client)} />
