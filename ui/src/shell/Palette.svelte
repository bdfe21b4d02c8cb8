<script lang="ts">
  import { Command, Dialog } from "bits-ui";
  import { Search } from "@/icons";
  import { live, useServer } from "@/state";
  import { includes, words } from "@/text/words";
  import { actions, clientEntry, places, settingEntry, type Entry } from "./commands";

  const { onclose }: { onclose: () => void } = $props();
  const server = useServer();
  let search = $state("");

  const clients = live("list_clients", () => (search ? { query: { search, limit: 6 } } : null));
  const settings = live("list_settings");

  const matching = (entries: Entry[]) =>
    entries.filter(({ title, detail = "" }) =>
      words(search).every((word) => includes(`${title} ${detail}`, word)),
    );

  const groups = $derived(
    Object.entries({
      Screens: matching(places()),
      Actions: matching(actions(server.status)),
      Clients: clients.value?.rows.map(clientEntry) ?? [],
      Settings: search ? matching(settings.value?.map(settingEntry) ?? []) : [],
    }).filter(([, entries]) => entries.length > 0),
  );

  function choose({ run }: Entry) {
    onclose();
    run();
  }
</script>

<Dialog.Root bind:open={() => true, onclose}>
  <Dialog.Portal>
    <Dialog.Overlay class="scrim" />
    <Dialog.Content class="palette floating" aria-label="Command palette" preventScroll={false}>
      <Command.Root shouldFilter={false} loop vimBindings={false} label="Go to">
        <div class="query row muted">
          <Search />
          <Command.Input
            placeholder="A screen, an action, a client or a setting"
            bind:value={search}
          />
        </div>
        <Command.List class="results" aria-label="Results">
          <Command.Viewport>
            {#each groups as [name, entries] (name)}
              <Command.Group value={name}>
                <Command.GroupHeading class="group small medium muted">{name}</Command.GroupHeading>
                <Command.GroupItems>
                  {#each entries as entry (entry.title + entry.detail)}
                    <Command.Item
                      class="option"
                      value={entry.title + entry.detail}
                      onSelect={() => choose(entry)}
                    >
                      <entry.icon class="muted" />
                      <bdi class="truncate">{entry.title}</bdi>
                      <span class="muted small truncate grow">{entry.detail}</span>
                    </Command.Item>
                  {/each}
                </Command.GroupItems>
              </Command.Group>
            {/each}
          </Command.Viewport>
        </Command.List>
        {#if !groups.length}<p class="nothing muted">Nothing matches.</p>{/if}
      </Command.Root>
    </Dialog.Content>
  </Dialog.Portal>
</Dialog.Root>

<style>
  :global(.palette) {
    position: fixed;
    inset: 12vh 0 auto;
    width: min(560px, 92vw);
    margin-inline: auto;
    overflow: hidden;

    :global(.results) {
      max-height: min(400px, 64vh);
      padding: 6px;
      overflow-y: auto;
    }

    :global(.group) {
      padding: 6px var(--s2) var(--s1);
    }
  }

  .query {
    padding: 0 14px;
    border-bottom: var(--border);

    :global(input) {
      flex: 1;
      height: 46px;
      border: 0;
      outline: 0;
      background: none;
      color: var(--text);
      font: var(--text-l) var(--font);
    }
  }

  .nothing {
    padding: var(--s3) var(--s4) var(--s5);
    text-align: center;
  }
</style>
