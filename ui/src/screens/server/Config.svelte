<script lang="ts" module>
  // Kept outside the component, so that it survives a look at another screen.
  let text = $state("");
</script>

<script lang="ts">
  import { call, type ConfigReport } from "@/api";
  import { Download, FileCog, FolderOpen } from "@/icons";
  import { Edits } from "@/oauth";
  import { attempt, confirm, download, live } from "@/state";
  import { count } from "@/text/words";
  import {
    Button,
    CodeEditor,
    Empty,
    FailureNotice,
    Loaded,
    Notice,
    Toolbar,
    Workbench,
  } from "@/widgets";

  const SAMPLE = `[settings]
OAUTH_DCR_MODE = "review"

[[scopes]]
name = "files:read"
tier = "read"

[[users]]
id = "carol"`;

  const report = live("check_config", () => (text.trim() ? { file: { text } } : null));
  let picker: HTMLInputElement | null;

  const exported = () => call("export_config", {});

  async function open(input: HTMLInputElement) {
    text = (await input.files?.[0]?.text()) ?? text;
    // Or choosing the same file again would be no change.
    input.value = "";
  }

  function apply({ edits, notes }: ConfigReport) {
    const file = { text };
    confirm({
      title: `Apply ${count(edits.length, "change")}?`,
      consequence: [
        "What the file declares replaces what is here, and the rest is left alone.",
        ...notes,
      ].join("\n\n"),
      action: "Apply",
      run: () => call("apply_config", { file }),
      done: "Applied the file.",
    });
  }
</script>

<Toolbar>
  <Button icon={FolderOpen} onclick={() => picker?.click()}>Open a file</Button>
  <input
    hidden
    type="file"
    accept=".toml"
    bind:this={picker}
    onchange={({ currentTarget }) => attempt(() => open(currentTarget))}
  />
  <Button icon={Download} onclick={() => download("anteroom.toml", exported)}>
    Export what is here
  </Button>
  {#snippet actions()}
    <Button
      variant="primary"
      disabled={!report.settled || !report.value?.edits.length}
      onclick={() => report.value && apply(report.value)}
    >
      Apply the file
    </Button>
  {/snippet}
</Toolbar>

<Workbench>
  <CodeEditor label="Config file" placeholder={SAMPLE} bind:value={text} />

  {#snippet result()}
    {#if !text.trim()}
      <Empty
        icon={FileCog}
        title="This server as a file"
        text="A config file declares settings, scopes, users, clients, local documents and gateways. Open or write one to see what it would change. An export holds no secret."
      >
        <Button onclick={() => attempt(async () => (text = await exported()))}>
          Start from what is here
        </Button>
      </Empty>
    {:else if report.failure?.code === "invalid"}
      <FailureNotice failure={report.failure} />
    {:else}
      <Loaded from={report}>
        {#snippet children({ edits, notes })}
          <Notice tone={edits.length ? "accent" : "good"} role="status">
            <strong>
              {edits.length
                ? `This file would make ${count(edits.length, "change")}.`
                : "Everything is as this file declares."}
            </strong>
          </Notice>
          {#each notes as note, index (index)}<Notice tone="warn">{note}</Notice>{/each}
          <Edits {edits} />
        {/snippet}
      </Loaded>
    {/if}
  {/snippet}
</Workbench>
