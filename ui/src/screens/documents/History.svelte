<!-- @component A document's versions, and the chosen one by itself or against any other. -->
<script lang="ts">
  import type { Snapshot } from "@/api";
  import { ShieldAlert } from "@/icons";
  import { acceptance, CheckList } from "@/oauth";
  import { Badge, Mark, Select, Tabs, Time } from "@/widgets";
  import Comparison from "./Comparison.svelte";
  import SnapshotBody from "./SnapshotBody.svelte";
  import SnapshotResponse from "./SnapshotResponse.svelte";

  const TABS = ["Changes", "Document", "Checks", "Response"] as const;

  const { url, snapshots }: { url: string; snapshots: Snapshot[] } = $props();
  let chosenId = $state<number>();
  let otherId = $state<number>();

  const versions = $derived(
    snapshots.map((snapshot, index) => ({
      ...snapshot,
      name: `Version ${snapshots.length - index}`,
    })),
  );
  const chosen = $derived(versions.find(({ id }) => id === chosenId) ?? versions[0]);
  const others = $derived(versions.filter((version) => version !== chosen));
  const other = $derived(
    others.find(({ id }) => id === otherId) ??
      (chosen && others[versions.indexOf(chosen)]) ??
      others.at(-1),
  );
</script>

<div class="versions card divided" role="group" aria-label="Versions">
  {#each versions as version (version.id)}
    <button
      class="row"
      aria-pressed={version === chosen}
      onclick={() => ([chosenId, otherId] = [version.id, undefined])}
    >
      <Mark {...acceptance(version.accepted)} />
      <span class="medium">{version.name}</span>
      <code class="muted">{version.sha256.slice(0, 7)}</code>
      <span class="row grow">
        {#if version.security_change}<Badge tone="warn" icon={ShieldAlert} label="Security" />{/if}
        {#if version.local}<Badge label="Local" />{/if}
      </span>
      <Time muted at={version.first_seen} />
    </button>
  {/each}
</div>

{#if chosen}
  <Tabs label="About this version" tabs={other ? TABS : TABS.slice(1)}>
    {#snippet children(tab)}
      {#if tab === "Changes" && other}
        {@const [from, to] =
          versions.indexOf(other) > versions.indexOf(chosen) ? [other, chosen] : [chosen, other]}
        {#if others.length > 1}
          <label class="row muted">
            {chosen.name} against
            <Select
              choices={others.map(({ id, name }) => ({ value: id, label: name }))}
              bind:value={() => other.id, (id) => (otherId = id)}
            />
          </label>
        {/if}
        <Comparison {url} from={from.id} to={to.id} titles={[from.name, to.name]} />
      {:else if tab === "Checks"}
        <CheckList checks={chosen.checks} />
      {:else if tab === "Response"}
        <SnapshotResponse snapshot={chosen} />
      {:else}
        <SnapshotBody snapshot={chosen} />
      {/if}
    {/snippet}
  </Tabs>
{/if}

<style>
  .versions {
    max-height: 150px;
    overflow-y: auto;
  }

  button {
    width: 100%;
    height: var(--s6);
    padding: 0 var(--s3);
    outline-offset: -2px;
    white-space: nowrap;

    &:hover {
      background: var(--hover);
    }

    &[aria-pressed="true"] {
      background: var(--accent-soft);
    }
  }
</style>
