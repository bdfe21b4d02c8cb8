<script lang="ts">
  import type { LocalDocument } from "@/api";
  import { Laptop, Plus } from "@/icons";
  import { live, route, whole } from "@/state";
  import { Button, Empty, Split, Table, Time, Toolbar } from "@/widgets";
  import Editor from "./Editor.svelte";

  const documents = live("list_local_documents");
  const rows = whole(documents);
  const open = $derived(documents.value?.find(({ client_id }) => client_id === route.params.url));
</script>

{#snippet url({ client_id }: LocalDocument)}<code class="truncate" title={client_id}>
    {client_id}
  </code>{/snippet}
{#snippet updated(document: LocalDocument)}<Time muted at={document.updated_at} />{/snippet}

<Toolbar>
  <p class="muted">A local document stands in for its URL, which is then never fetched.</p>
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ new: "true", url: null })}>
      New document
    </Button>
  {/snippet}
</Toolbar>

<Split share="28%">
  <Table
    label="Local documents"
    {rows}
    current={open?.client_id}
    key={(document) => document.client_id}
    columns={[
      { label: "Client id", cell: url },
      { label: "Saved", cell: updated, width: 80, from: 480 },
    ]}
    onopen={({ client_id }) => route.set({ url: client_id, new: null })}
  >
    {#snippet empty()}
      <Empty
        icon={Laptop}
        title="No local documents"
        text="Write one to try a CIMD client before you publish its document. It needs no tunnel."
      />
    {/snippet}
  </Table>
  {#if open || route.params.new}{#key open?.client_id}<Editor saved={open} />{/key}{/if}
</Split>
