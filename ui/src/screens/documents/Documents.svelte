<script lang="ts">
  import type { DocumentRow } from "@/api";
  import { FileJson, FilePlus, Hourglass, Pin, SearchX, TriangleAlert } from "@/icons";
  import { acceptance } from "@/oauth";
  import { href, live, route, whole } from "@/state";
  import { includes } from "@/text/words";
  import {
    Badge,
    Button,
    Empty,
    Mark,
    Search,
    Split,
    Table,
    Time,
    Toolbar,
    TwoLines,
  } from "@/widgets";
  import CacheState from "./CacheState.svelte";
  import DocumentPane from "./DocumentPane.svelte";

  let search = $state("");
  const documents = live("list_documents");
  const pins = live("list_pins");
  const pinOf = (row: DocumentRow) => pins.value?.find(({ url }) => url === row.url);
  const rows = whole(documents, (row) => includes(`${row.client_name ?? ""} ${row.url}`, search));
  const open = $derived(documents.value?.find(({ url }) => url === route.params.url));
</script>

{#snippet name(row: DocumentRow)}
  <Mark {...acceptance(row.accepted)} />
  <TwoLines mono title={row.client_name ?? "Unnamed"} detail={row.url}>
    {#if pinOf(row)?.waiting}
      <Badge tone="warn" icon={Hourglass} label="Awaits approval" />
    {:else if row.changed}
      <Badge tone="warn" icon={TriangleAlert} label="Changed" />
    {:else if pinOf(row)}
      <Badge icon={Pin} label="Pinned" />
    {/if}
  </TwoLines>
{/snippet}
{#snippet cache(row: DocumentRow)}<CacheState {row} />{/snippet}
{#snippet lifetime(row: DocumentRow)}
  <span class="muted truncate" title={row.lifetime?.origin}>{row.lifetime?.origin}</span>
{/snippet}
{#snippet versions(row: DocumentRow)}{row.snapshots}{/snippet}
{#snippet seen(row: DocumentRow)}<Time muted at={row.last_seen} />{/snippet}

<Toolbar>
  <Search label="Search documents" bind:value={search} />
</Toolbar>

<Split share="32%">
  <Table
    tall
    label="Documents"
    {rows}
    current={open?.url}
    key={(row) => row.url}
    columns={[
      { label: "Document", cell: name },
      { label: "Cache", cell: cache, width: 150, from: 480 },
      { label: "Lifetime from", cell: lifetime, width: 200, from: 880 },
      { label: "Versions", cell: versions, width: 60, from: 640 },
      { label: "Last seen", cell: seen, width: 72, from: 640 },
    ]}
    onopen={({ url }) => route.set({ url })}
  >
    {#snippet empty()}
      {#if search}
        <Empty icon={SearchX} title="No document matches" text="Search looks at names and URLs." />
      {:else}
        <Empty
          icon={FileJson}
          title="No documents yet"
          text="When a client signs in with an https URL as its id, every version of the document at that URL is kept here."
        >
          <Button icon={FilePlus} href={href("documents/local", { new: "true" })}>
            Write a local document
          </Button>
        </Empty>
      {/if}
    {/snippet}
  </Table>
  {#if open}{#key open.url}<DocumentPane row={open} pin={pinOf(open)} />{/key}{/if}
</Split>
