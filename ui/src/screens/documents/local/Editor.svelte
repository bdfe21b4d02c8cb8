<script lang="ts" module>
  import { SvelteMap } from "svelte/reactivity";

  /** Unsaved text by client id, which survives a look at another screen. */
  const drafts = new SvelteMap<string | undefined, string>();
</script>

<script lang="ts">
  import { call, type LocalDocument } from "@/api";
  import { Trash2 } from "@/icons";
  import { confirm, live, route, Task, toast } from "@/state";
  import { Button, FailureNotice, CodeEditor, Loaded, Pane } from "@/widgets";
  import InspectionResult from "../InspectionResult.svelte";
  import { SAMPLE_DOCUMENT } from "../sample";

  const { saved }: { saved: LocalDocument | undefined } = $props();
  const id = $derived(saved?.client_id);
  const text = $derived(drafts.get(id) ?? saved?.text ?? SAMPLE_DOCUMENT);
  const unsaved = $derived(text !== saved?.text);
  const inspection = live("inspect_document", () => ({ subject: { local: text } }));
  const saving = new Task();

  async function save() {
    const draft = id;
    const { client } = await call("save_local_document", { text });
    drafts.delete(draft);
    toast("Saved the document.");
    if (client) route.set({ url: client.client_id, new: null });
  }

  function remove(url: string) {
    confirm({
      title: "Remove this local document?",
      consequence: `The grants and consents of ${url} end, and from now on that URL is really fetched.`,
      action: "Remove",
      run: () => call("remove_local_document", { url }).then(() => drafts.delete(url)),
      done: "Removed the document.",
    });
  }
</script>

<Pane title={id ?? "New local document"} onclose={() => route.set({ url: null, new: null })}>
  {#snippet actions()}
    {#if id}<Button icon={Trash2} label="Remove" onclick={() => remove(id)} />{/if}
    {#if unsaved && drafts.has(id)}<Button onclick={() => drafts.delete(id)}>Revert</Button>{/if}
    <Button
      variant="primary"
      disabled={!unsaved}
      busy={saving.busy}
      onclick={() => saving.run(save)}
    >
      Save
    </Button>
  {/snippet}
  <div class="stack">
    <FailureNotice failure={saving.failure} />
    <CodeEditor label="Document JSON" bind:value={() => text, (typed) => drafts.set(id, typed)} />
    {#if !id}
      <p class="small muted">Saving ends any grants and consents that its client_id has now.</p>
    {/if}
    <Loaded from={inspection}>
      {#snippet children(inspection)}<InspectionResult {inspection} />{/snippet}
    </Loaded>
  </div>
</Pane>
