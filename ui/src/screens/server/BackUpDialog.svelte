<script lang="ts">
  import { call, type NewBackup } from "@/api";
  import { Code, Dialog, Notice, TextField } from "@/widgets";

  const { onclose }: { onclose: () => void } = $props();
  let path = $state("");
  let made = $state.raw<NewBackup>();

  async function run() {
    made = await call("back_up", { path: path.trim() || null });
  }
</script>

<Dialog
  title={made ? "The backup is made" : "Make a backup"}
  submit={made ? undefined : { label: "Back up", run, keepOpen: true }}
  {onclose}
>
  {#if made}
    <Code text={made.path} what="path" />
    {#each made.notes as note (note)}<Notice>{note}</Notice>{/each}
  {:else}
    <TextField
      mono
      label="Where to"
      placeholder="the data folder"
      hint="The whole path of a folder, or of a new file."
      bind:value={path}
    />
  {/if}
</Dialog>
