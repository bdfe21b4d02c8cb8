<script lang="ts">
  import { call, type Remedy } from "@/api";
  import { live, toast } from "@/state";
  import { Code, Dialog, Disclosure, Loaded, Notice } from "@/widgets";
  import Consequences from "./Consequences.svelte";
  import Edits from "./Edits.svelte";

  const { remedy, onclose }: { remedy: Remedy; onclose: () => void } = $props();
  const preview = live("preview_remedy", () => ({ remedy }));
  let accepted = $state(false);

  const submit = $derived.by(() => {
    if (!preview.value?.edits.length) return undefined;
    const risky = preview.value.risks.length > 0;
    return { label: "Apply the change", run, danger: risky, disabled: risky && !accepted };
  });

  async function run() {
    await call("apply_remedy", { remedy });
    toast("Changed. The client can try again now.");
  }
</script>

<Dialog
  wide
  title={remedy.label}
  description="This applies from the next request, and goes into the audit log."
  {submit}
  {onclose}
>
  <Loaded from={preview}>
    {#snippet children(preview)}
      {#if preview.edits.length}
        <Edits edits={preview.edits} />
        <Consequences {preview} bind:accepted />
        {#if preview.command}
          <Disclosure title="The same from a terminal">
            <Code text={preview.command} what="command" />
          </Disclosure>
        {/if}
      {:else}
        <Notice tone="good">This has been done already. The client can try again.</Notice>
      {/if}
    {/snippet}
  </Loaded>
</Dialog>
