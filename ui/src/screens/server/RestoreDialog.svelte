<script lang="ts">
  import { call, type Restoration } from "@/api";
  import { Code, Dialog, Notice, TextField } from "@/widgets";

  const { path, onclose }: { path: string; onclose: () => void } = $props();
  let typed = $state("");
  let restored = $state.raw<Restoration>();

  async function run() {
    restored = await call("restore", { path: path || typed.trim() });
  }
</script>

<Dialog
  title={restored ? "The backup is restored" : "Restore this backup?"}
  description={restored
    ? "To undo this, restore what was here before:"
    : "Its settings, scopes, users, clients, documents and gateways replace those that are here, and newer clients are signed out. What is here now is backed up first."}
  submit={restored ? undefined : { label: "Restore", danger: true, run, keepOpen: true }}
  {onclose}
>
  {#if restored}
    <Code text={restored.undo.path} what="path" />
    {#each restored.notes as note (note)}<Notice>{note}</Notice>{/each}
  {:else if path}
    <Code text={path} what="path" />
  {:else}
    <TextField mono required label="Path of the backup" bind:value={typed} />
  {/if}
</Dialog>
