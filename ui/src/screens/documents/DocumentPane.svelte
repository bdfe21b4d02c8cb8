<script lang="ts">
  import { call, type DocumentRow, type Inspection, type Pin, type WaitingVersion } from "@/api";
  import { AppWindow, Check, Eraser, Pencil, Pin as PinIcon, PinOff, RefreshCw } from "@/icons";
  import { Explanation } from "@/oauth";
  import { attempt, href, live, route, Task, toast } from "@/state";
  import { span } from "@/text/time";
  import { visible } from "@/text/visible";
  import { Badge, Button, FailureNotice, Identifier, Loaded, Menu, Notice, Pane } from "@/widgets";
  import ApproveDialog from "./ApproveDialog.svelte";
  import CacheState from "./CacheState.svelte";
  import History from "./History.svelte";

  const { row, pin }: { row: DocumentRow; pin?: Pin } = $props();
  const url = $derived(row.url);
  const snapshots = live("list_snapshots", () => ({ url }));
  const written = live("list_local_documents", () => (row.local ? {} : null));
  const isBuiltIn = $derived(written.value?.every(({ client_id }) => client_id !== url));
  const fetching = new Task<Inspection>();
  // The dialog keeps the version that it opened with, whatever the document does meanwhile.
  let approving = $state.raw<WaitingVersion>();

  async function refetch() {
    if (!(await fetching.run(() => call("refresh_document", { url })))) return;
    const fault = fetching.value?.checks.find(({ verdict }) => verdict === "failed");
    toast(fault?.summary ?? "Fetched the document.", fault ? "bad" : "good");
  }

  const evict = () =>
    attempt(() => call("evict_document", { url }), "Evicted. The next request fetches it.");
  const togglePin = () =>
    pin
      ? attempt(() => call("unpin_document", { url }), "Unpinned. Changes take effect at once.")
      : attempt(
          () => call("pin_document", { url }),
          "Pinned. What later versions add waits for you.",
        );
  const items = $derived([
    {
      label: pin ? "Unpin" : "Pin this version",
      icon: pin ? PinOff : PinIcon,
      run: () => void togglePin(),
    },
    ...(row.local
      ? []
      : [{ label: "Evict from the cache", icon: Eraser, run: () => void evict() }]),
    {
      label: "Show the client",
      icon: AppWindow,
      run: () => route.go(href("clients", { id: url })),
    },
  ]);
</script>

<Pane title={row.client_name ?? "Unnamed"} onclose={() => route.set({ url: null })}>
  {#snippet badges()}<Identifier text={url} what="URL" />{/snippet}
  {#snippet actions()}
    {#if !row.local}
      <Button icon={RefreshCw} busy={fetching.busy} onclick={refetch}>Refetch</Button>
    {:else if isBuiltIn === false}
      <Button icon={Pencil} href={href("documents/local", { url })}>Edit</Button>
    {/if}
    <Menu label="More actions" {items} />
  {/snippet}

  <div class="stack">
    <div class="row wrap">
      <CacheState {row} />
      {#if pin}<Badge icon={PinIcon} label="Pinned" />{/if}
      {#if row.lifetime}
        <span class="muted small">
          Lifetime {span(row.lifetime.seconds, 2)}: {row.lifetime.origin}
        </span>
      {/if}
    </div>
    {#if isBuiltIn}
      <p class="muted">This stand-in is built in, and is used while OAUTH_CIMD_OFFLINE is on.</p>
    {/if}
    <FailureNotice failure={fetching.failure} />
    {#if row.last_failure}<Explanation explanation={row.last_failure} />{/if}
    {#if pin?.waiting}
      <Notice tone="warn">
        The latest version awaits approval. Until then, the client goes without
        {pin.waiting.held.map(({ member, value }) => `${visible(value)} in ${member}`).join(", ")}.
        {#snippet action()}
          <Button small icon={Check} onclick={() => (approving = pin.waiting ?? undefined)}>
            Review
          </Button>
        {/snippet}
      </Notice>
    {:else if row.changed}
      <Notice tone="warn">
        This document changed in a way that matters for security.
        {#snippet action()}
          <Button
            small
            icon={Check}
            onclick={() => attempt(() => call("acknowledge_document", { url }))}
          >
            Mark as seen
          </Button>
        {/snippet}
      </Notice>
    {/if}
  </div>

  <Loaded from={snapshots}>
    {#snippet children(snapshots)}<History {url} {snapshots} />{/snippet}
  </Loaded>
</Pane>

{#if approving}<ApproveDialog
    {url}
    waiting={approving}
    onclose={() => (approving = undefined)}
  />{/if}
