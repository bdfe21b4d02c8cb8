<script lang="ts" generics="Tab extends string">
  import { Tabs } from "bits-ui";
  import type { Snippet } from "svelte";

  interface Props {
    label: string;
    tabs: readonly Tab[];
    value?: Tab;
    children: Snippet<[Tab]>;
  }

  let { label, tabs, value = $bindable(), children }: Props = $props();
  const current = $derived(tabs.find((tab) => tab === value) ?? tabs[0]);
</script>

<Tabs.Root class="stack loose" bind:value={() => current ?? "", (tab) => (value = tab as Tab)}>
  <Tabs.List class="tab-list" aria-label={label}>
    {#each tabs as tab (tab)}<Tabs.Trigger value={tab}>{tab}</Tabs.Trigger>{/each}
  </Tabs.List>
  {#each tabs as tab (tab)}
    <Tabs.Content value={tab}>
      {#if tab === current}<div class="stack loose">{@render children(tab)}</div>{/if}
    </Tabs.Content>
  {/each}
</Tabs.Root>

<style>
  :global(.tab-list) {
    display: flex;
    flex-wrap: wrap;
    gap: 0 var(--s4);
    box-shadow: inset 0 -1px var(--line);

    :global([role="tab"]) {
      height: var(--s6);
      color: var(--muted);
      font-weight: var(--medium);
    }

    :global([role="tab"]:hover) {
      color: var(--text);
    }

    :global([aria-selected="true"]) {
      color: var(--text);
      box-shadow: inset 0 -2px var(--accent);
    }
  }
</style>
