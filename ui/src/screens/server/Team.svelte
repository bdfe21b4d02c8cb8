<script lang="ts">
  import { host } from "@/api";
  import { Database } from "@/icons";
  import { confirm, useServer } from "@/state";
  import { Button, Empty } from "@/widgets";
  import ConnectDialog from "./ConnectDialog.svelte";

  const server = useServer();
  const database = $derived(server.status.team_database);
  const { team } = host;
  let connecting = $state(false);
</script>

{#if database}
  <Empty
    icon={Database}
    title="This is your team’s registry"
    text="It is the PostgreSQL database at {database}. A change here holds on every node, and Audit says who made it."
  >
    {#if team}
      <Button
        onclick={() =>
          confirm({
            title: "Disconnect from the team database?",
            consequence:
              "The keychain forgets its URL and its vault key, and the window opens this machine’s registry.",
            action: "Disconnect",
            run: team.disconnect,
            done: "Disconnected",
          })}
      >
        Disconnect
      </Button>
    {/if}
  </Empty>
{:else}
  <Empty
    icon={Database}
    title="This registry is this machine’s"
    text="A team shares one in PostgreSQL, with as many nodes as it likes. {team
      ? 'This one stays as it is while you work on theirs.'
      : 'Start each with ANTEROOM_DATABASE_URL and ANTEROOM_VAULT_KEY.'}"
  >
    {#if team}
      <Button variant="primary" onclick={() => (connecting = true)}>
        Connect to a team database
      </Button>
    {/if}
  </Empty>
{/if}

{#if team && connecting}
  <ConnectDialog connect={team.connect} onclose={() => (connecting = false)} />
{/if}
