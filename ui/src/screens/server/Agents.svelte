<script lang="ts">
  import { Snippets } from "@/oauth";
  import { agentSetups } from "@/oauth/setups";
  import { useServer } from "@/state";
  import { Page, Section } from "@/widgets";

  const server = useServer();
  const folder = $derived(server.status.data_folder);
</script>

<Page>
  <Section title="Let a coding agent ask why a client was refused" hint="It never sees a secret">
    <div class="card stack">
      <Snippets setups={agentSetups(folder)} />
      <p class="muted">
        {#if server.status.team_database}
          For the team’s registry, give the agent <code>ANTEROOM_DATABASE_URL</code> and
          <code>ANTEROOM_VAULT_KEY</code>.
        {:else if folder === null}
          This server has no data folder, so give the agent its console’s address in
          <code>ANTEROOM_CONSOLE</code>.
        {/if}
        The agent can only read. With <code>--allow-changes</code> it can also apply a remedy, change
        policy, add a client and run the probe, but not weaken the server.
      </p>
    </div>
  </Section>
</Page>

<style>
  .card {
    padding: var(--s3) var(--s4) var(--s4);
  }
</style>
