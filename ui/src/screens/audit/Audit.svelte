<script lang="ts">
  import { call, type AuditEntry, type ExportFormat } from "@/api";
  import { Download, FileJson, ScrollText, SearchX, Sheet, X } from "@/icons";
  import { download, paged, route } from "@/state";
  import { exact } from "@/text/time";
  import { visible } from "@/text/visible";
  import {
    Button,
    Empty,
    Fact,
    Facts,
    Identifier,
    Menu,
    Pane,
    Search,
    Segmented,
    Split,
    Table,
    Time,
    Toolbar,
    TwoLines,
  } from "@/widgets";
  import BeforeAfter from "./BeforeAfter.svelte";
  import { sentence } from "./sentences";

  const ACTORS = [
    { value: undefined, label: "Everyone" },
    { value: true, label: "Operators" },
    { value: false, label: "Clients and server" },
  ];

  let search = $state("");
  let by_operator = $state<boolean>();
  let open = $state.raw<AuditEntry>();

  const query = $derived({
    search: search.trim() || undefined,
    subject: route.params.subject,
    by_operator,
  });
  const filtered = $derived(Object.values(query).some((value) => value !== undefined));
  const rows = paged("list_audit", () => query);

  /** What a person calls a subject that is only an id. */
  function nameOf({ before, after }: AuditEntry): string | undefined {
    const record = (after ?? before ?? {}) as Record<string, unknown>;
    return [record.client_name, record.label].find((name) => typeof name === "string");
  }

  function save(format: ExportFormat) {
    download(`anteroom-audit.${format}`, () => call("export_audit", { query, format }));
  }
</script>

{#snippet action(entry: AuditEntry)}<TwoLines
    mono
    title={sentence(entry.action)}
    detail={entry.action}
  />{/snippet}
{#snippet subject(entry: AuditEntry)}
  {@const name = nameOf(entry)}
  <span class="truncate" title={entry.subject}>
    {#if name}<bdi>{visible(name)}</bdi>{/if}
    <code class={{ muted: name }}>{entry.subject}</code>
  </span>
{/snippet}
{#snippet actor(entry: AuditEntry)}<span class="truncate">{entry.actor}</span>{/snippet}
{#snippet when(entry: AuditEntry)}<Time muted at={entry.at} />{/snippet}

<Toolbar>
  <Search label="Search the audit log" bind:value={search} />
  <Segmented label="Actor" choices={ACTORS} bind:value={by_operator} />
  {#if query.subject}
    <Button icon={X} title={query.subject} onclick={() => route.set({ subject: null })}>
      One subject only
    </Button>
  {/if}
  {#snippet actions()}
    <Menu
      label="Export"
      icon={Download}
      items={[
        { label: "As CSV", icon: Sheet, run: () => save("csv") },
        { label: "As JSON Lines", icon: FileJson, run: () => save("jsonl") },
      ]}
    />
  {/snippet}
</Toolbar>

<Split share="40%">
  <Table
    tall
    label="Audit log"
    {rows}
    current={open && String(open.id)}
    key={(entry) => String(entry.id)}
    columns={[
      { label: "Action", cell: action },
      { label: "Subject", cell: subject, from: 460 },
      { label: "Actor", cell: actor, width: 150, from: 740 },
      { label: "When", cell: when, width: 60, from: 360 },
    ]}
    onopen={(entry) => (open = entry)}
  >
    {#snippet empty()}
      {#if filtered}
        <Empty
          icon={SearchX}
          title="No entry matches"
          text="Search looks at actors, actions and subjects."
        />
      {:else}
        <Empty
          icon={ScrollText}
          title="Nothing has changed yet"
          text="Register a client or change a setting, and it is recorded here with its before and after."
        />
      {/if}
    {/snippet}
  </Table>
  {#if open}
    <Pane title={sentence(open.action)} onclose={() => (open = undefined)}>
      <Facts>
        <Fact name="Action"><code>{open.action}</code></Fact>
        <Fact name="Subject"><Identifier text={open.subject} what="subject" /></Fact>
        <Fact name="Actor">{open.actor}</Fact>
        <Fact name="When">{exact(open.at)}</Fact>
      </Facts>
      <BeforeAfter entry={open} />
    </Pane>
  {/if}
</Split>
