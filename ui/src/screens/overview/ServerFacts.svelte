<script lang="ts">
  import type { SecretsPlace } from "@/api";
  import { useServer } from "@/state";
  import { Fact, Facts, Identifier, Time } from "@/widgets";

  const SECRETS: Record<SecretsPlace, string> = {
    keychain: "In the system keychain",
    file: "In an owner-only file",
    memory: "In memory, until the server stops",
    database: "Sealed, in the team’s database",
  };

  const server = useServer();
  const status = $derived(server.status);
</script>

<section class="stack" aria-label="Server">
  <div class="row">
    <h2 class="grow">Server</h2>
    <span class="muted small">
      Version {status.version}
      {#if status.started_at}· started <Time at={status.started_at} />{/if}
    </span>
  </div>
  <Facts>
    <Fact name="MCP URL"><Identifier text={status.mcp} what="MCP URL" /></Fact>
    <Fact name="Issuer"><Identifier text={status.issuer} what="issuer" /></Fact>
    <Fact name="Reach">
      <span title={status.listening.join(", ")}>
        {status.exposure ?? (status.team_database ? "The team’s nodes" : "This machine only")}
      </span>
    </Fact>
    <Fact name="Secrets">{SECRETS[status.secrets]}</Fact>
    {#if status.data_folder}
      <Fact name="Data folder"><Identifier text={status.data_folder} what="data folder" /></Fact>
    {:else if status.team_database}
      <Fact name="Database"><Identifier text={status.team_database} what="database" /></Fact>
    {/if}
  </Facts>
</section>

<style>
  section {
    padding: var(--s3) var(--s4);
  }
</style>
