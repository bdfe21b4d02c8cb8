<script lang="ts">
  import { FileJson } from "@/icons";
  import { live } from "@/state";
  import { Empty, Loaded } from "@/widgets";
  import SnapshotBody from "./SnapshotBody.svelte";
  import SnapshotResponse from "./SnapshotResponse.svelte";

  const { url }: { url: string } = $props();
  const snapshots = live("list_snapshots", () => ({ url }));
</script>

<Loaded from={snapshots}>
  {#snippet children([snapshot])}
    {#if snapshot}
      <SnapshotBody {snapshot} />
      <SnapshotResponse {snapshot} />
    {:else}
      <Empty
        icon={FileJson}
        title="No snapshot"
        text="Its document is kept here once it has been fetched."
      />
    {/if}
  {/snippet}
</Loaded>
