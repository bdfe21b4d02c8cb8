<script lang="ts">
  import { Snippets, VERDICTS } from "@/oauth";
  import { mcpSetups } from "@/oauth/setups";
  import { useServer } from "@/state";
  import { Button, Mark, Page, Section } from "@/widgets";
  import { wayTo } from "./attention";
  import ClientCounts from "./ClientCounts.svelte";
  import ServerFacts from "./ServerFacts.svelte";
  import Traffic from "./Traffic.svelte";
  import TryIt from "./TryIt.svelte";

  const server = useServer();
  const { user_defined, dcr, cimd } = server.status.clients;
  // Until a client is known, the next step matters more than the counts.
  // It is decided once, so that nothing moves under the pointer.
  const isNew = user_defined + dcr + cimd === 0;
</script>

{#snippet connect()}
  <Section title="Connect your client" hint="It needs nothing but the MCP URL">
    <div class="setups card"><Snippets setups={mcpSetups(server.status.mcp)} /></div>
  </Section>
{/snippet}

{#snippet figures()}
  <div class="top">
    <div class="card divided"><ServerFacts /><ClientCounts /></div>
    <Traffic />
  </div>
{/snippet}

<Page>
  {#if server.status.attention.length}
    <ul class="card divided" aria-label="Awaits attention">
      {#each server.status.attention as attention (attention.message)}
        {@const way = wayTo(attention)}
        <li class="row">
          <Mark {...VERDICTS.warned} />
          <p class="grow">{attention.message}</p>
          <Button small href={way.href}>{way.label}</Button>
        </li>
      {/each}
    </ul>
  {/if}

  {#if isNew}{@render connect()}{:else}{@render figures()}{/if}
  <TryIt />
  {#if isNew}{@render figures()}{:else}{@render connect()}{/if}
</Page>

<style>
  li {
    padding: var(--s2) var(--s2) var(--s2) var(--s4);
  }

  .top {
    display: grid;
    grid-template-columns: minmax(380px, 1fr) minmax(0, 1fr);
    gap: var(--s3);
  }

  .setups {
    padding: 6px var(--s4) var(--s4);
  }
</style>
