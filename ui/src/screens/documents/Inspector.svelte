<script lang="ts">
  import { call, type Inspection } from "@/api";
  import { ScanSearch } from "@/icons";
  import { live, Task } from "@/state";
  import { reindented } from "@/text/json";
  import {
    Button,
    Code,
    Empty,
    FailureNotice,
    CodeEditor,
    Loaded,
    Segmented,
    Workbench,
  } from "@/widgets";
  import InspectionResult from "./InspectionResult.svelte";
  import { SAMPLE_DOCUMENT } from "./sample";

  const SOURCES = [
    { value: "url", label: "From a URL" },
    { value: "json", label: "Pasted JSON" },
  ];

  let source = $state("url");
  let url = $state("");
  let json = $state("");

  const pasted = live("inspect_document", () => (json.trim() ? { subject: { json } } : null));
  // A URL is fetched only on demand, never half typed.
  const fetched = new Task<Inspection>();

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    void fetched.run(() => call("inspect_document", { subject: { url: url.trim() } }));
  }
</script>

<Workbench>
  <Segmented label="Source" choices={SOURCES} bind:value={source} />
  {#if source === "url"}
    <form class="row" {onsubmit}>
      <input
        class="input mono"
        aria-label="Document URL"
        placeholder="https://example.com/oauth/client.json"
        spellcheck="false"
        required
        bind:value={url}
      />
      <Button type="submit" variant="primary" busy={fetched.busy}>Inspect</Button>
    </form>
    <FailureNotice failure={fetched.failure} />
    {#if fetched.value?.body}<Code
        highlight
        text={reindented(fetched.value.body)}
        what="document"
      />{/if}
  {:else}
    <CodeEditor label="Document JSON" placeholder={SAMPLE_DOCUMENT} bind:value={json} />
  {/if}

  {#snippet result()}
    {#if source === "url" && fetched.value}
      <InspectionResult inspection={fetched.value} />
    {:else if source === "json" && json.trim()}
      <Loaded from={pasted}>
        {#snippet children(inspection)}<InspectionResult {inspection} />{/snippet}
      </Loaded>
    {:else}
      <Empty
        icon={ScanSearch}
        title="Would it be accepted?"
        text="Give a URL or paste a document to see every check that a sign-in would run. Nothing is cached or recorded."
      />
    {/if}
  {/snippet}
</Workbench>
