<script lang="ts">
  import type { BackupFile } from "@/api";
  import { Archive, FolderOpen } from "@/icons";
  import { href, live, useServer, whole } from "@/state";
  import { size } from "@/text/words";
  import { Button, CopyButton, Empty, Table, Time, Toolbar } from "@/widgets";
  import BackUpDialog from "./BackUpDialog.svelte";
  import RestoreDialog from "./RestoreDialog.svelte";

  const server = useServer();
  const rows = whole(live("list_backups"));
  let backingUp = $state(false);
  let restoring = $state<string>();
</script>

{#snippet file({ path }: BackupFile)}
  <code class="truncate" title={path}>{path.split(/[/\\]/).at(-1)}</code>
  <CopyButton text={path} what="path" />
{/snippet}
{#snippet bytes(backup: BackupFile)}<span class="muted">{size(backup.bytes)}</span>{/snippet}
{#snippet made(backup: BackupFile)}<Time at={backup.made_at} />{/snippet}
{#snippet action({ path }: BackupFile)}<Button small onclick={() => (restoring = path)}>
    Restore
  </Button>{/snippet}

{#if server.status.data_folder}
  <Toolbar>
    <p class="muted">A backup is one file, and holds no secret.</p>
    {#snippet actions()}
      <Button icon={FolderOpen} onclick={() => (restoring = "")}>Restore another file</Button>
      <Button variant="primary" icon={Archive} onclick={() => (backingUp = true)}>
        Make a backup
      </Button>
    {/snippet}
  </Toolbar>

  <Table
    label="Backups"
    {rows}
    key={(backup) => backup.path}
    columns={[
      { label: "In the data folder", cell: file },
      { label: "Size", cell: bytes, width: 80 },
      { label: "Made", cell: made, width: 72 },
      { label: "Actions", cell: action, width: 68, quiet: true },
    ]}
  >
    {#snippet empty()}
      <Empty
        icon={Archive}
        title="No backups"
        text="Make one before an experiment, and you can restore settings, scopes, users, clients, documents and gateways."
      />
    {/snippet}
  </Table>
{:else if server.status.team_database}
  <Empty
    icon={Archive}
    title="Back it up with pg_dump"
    text="This registry is in PostgreSQL. Keep the vault key too, apart from the dump: the secrets cannot be read without it."
  />
{:else}
  <Empty
    icon={Archive}
    title="Nothing to back up"
    text="This server is ephemeral, and has no database on disk. A config file can keep what it has."
  >
    <Button href={href("server")}>Go to the config file</Button>
  </Empty>
{/if}

{#if backingUp}
  <BackUpDialog onclose={() => (backingUp = false)} />
{:else if restoring !== undefined}
  <RestoreDialog path={restoring} onclose={() => (restoring = undefined)} />
{/if}
