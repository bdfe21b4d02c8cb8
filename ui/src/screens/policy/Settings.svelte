<script lang="ts">
  import { SearchX } from "@/icons";
  import { live, route } from "@/state";
  import { count, includes } from "@/text/words";
  import { Button, Empty, Loaded, Page, Search, Section, Select, Toolbar } from "@/widgets";
  import { changeOf, drafts } from "./drafts.svelte";
  import ReviewDialog from "./ReviewDialog.svelte";
  import SettingEditor from "./SettingEditor.svelte";
  import { titleOf } from "./titles";

  const settings = live("list_settings");
  let reviewing = $state(false);

  const { search = "", group } = $derived(route.params);
  const all = $derived(settings.value ?? []);
  const groups = $derived([...new Set(all.map((row) => row.group))]);
  const shown = $derived(
    all.filter(
      (row) =>
        (!group || row.group === group) &&
        includes(`${row.name} ${titleOf(row.name)} ${row.meaning}`, search),
    ),
  );
  const edited = $derived(all.filter((row) => changeOf(row)));
</script>

<Toolbar>
  <Search
    label="Search settings"
    bind:value={() => search, (typed) => route.set({ search: typed || null })}
  />
  <Select
    aria-label="Group"
    choices={[
      { value: undefined, label: "All groups" },
      ...groups.map((value) => ({ value, label: value })),
    ]}
    bind:value={() => group, (group) => route.set({ group })}
  />
</Toolbar>

<Page>
  <Loaded from={settings}>
    {#each groups as title (title)}
      {@const rows = shown.filter((row) => row.group === title)}
      {#if rows.length}
        <Section {title}>
          <div class="card divided">
            {#each rows as row (row.name)}<SettingEditor
                {row}
                onenter={() => (reviewing = edited.length > 0)}
              />{/each}
          </div>
        </Section>
      {/if}
    {/each}
    {#if !shown.length}
      <Empty icon={SearchX} title="No setting matches" text="Search looks at names and meanings." />
    {/if}
  </Loaded>
</Page>

{#if edited.length}
  <section class="action-bar row" aria-label="Unsaved changes">
    <strong class="grow">{count(edited.length, "unsaved change")}</strong>
    <Button onclick={() => drafts.clear()}>Discard</Button>
    <Button variant="primary" onclick={() => (reviewing = true)}>Review and save</Button>
  </section>
{/if}

{#if reviewing}<ReviewDialog rows={edited} onclose={() => (reviewing = false)} />{/if}
