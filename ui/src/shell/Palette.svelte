<!-- @component Bits UI's Command has inline styles, which the content security policy refuses. -->
<script lang="ts">
  import { Dialog } from "bits-ui";
  import { Search } from "@/icons";
  import { live, useServer } from "@/state";
  import { includes, words } from "@/text/words";
  import { actions, clientEntry, places, settingEntry, type Entry } from "./commands";

  const { onclose }: { onclose: () => void } = $props();
  const id = $props.id();
  const server = useServer();
  let search = $state("");
  let steps = $state(0);

  const clients = live("list_clients", () => (search ? { query: { search, limit: 6 } } : null));
  const settings = live("list_settings");

  const matching = (entries: Entry[]) =>
    entries.filter(({ title, detail = "" }) =>
      words(search).every((word) => includes(`${title} ${detail}`, word)),
    );

  // Clients come last: they arrive late, and must not move what is under the cursor.
  const groups = $derived(
    Object.entries({
      Screens: matching(places()),
      Actions: matching(actions(server.status)),
      Settings: search ? matching(settings.value?.map(settingEntry) ?? []) : [],
      Clients: clients.value?.rows.map(clientEntry) ?? [],
    }).filter(([, entries]) => entries.length > 0),
  );
  const all = $derived(groups.flatMap(([, entries]) => entries));
  const current = $derived(all.at(steps % all.length));

  function choose({ run }: Entry) {
    onclose();
    run();
  }

  function onkeydown(event: KeyboardEvent) {
    if (event.key === "ArrowDown") steps++;
    else if (event.key === "ArrowUp") steps--;
    else if (event.key === "Enter" && current && !event.isComposing) choose(current);
    else return;
    event.preventDefault();
  }

  const reveal = (option: Element) => option.scrollIntoView({ block: "nearest" });
</script>

<Dialog.Root bind:open={() => true, onclose}>
  <Dialog.Portal>
    <Dialog.Overlay class="scrim" />
    <Dialog.Content class="palette floating" aria-label="Command palette" preventScroll={false}>
      <div class="query row muted">
        <Search />
        <input
          role="combobox"
          aria-label="Go to"
          aria-expanded="true"
          aria-controls="{id}-results"
          aria-activedescendant={current && `${id}-${all.indexOf(current)}`}
          placeholder="A screen, an action, a client or a setting"
          spellcheck="false"
          bind:value={search}
          oninput={() => (steps = 0)}
          {onkeydown}
        />
      </div>
      <div id="{id}-results" class="results" role="listbox" aria-label="Results" tabindex="-1">
        {#each groups as [name, entries] (name)}
          <div role="group" aria-label={name}>
            <p class="group small medium muted" aria-hidden="true">{name}</p>
            {#each entries as entry (entry.title + entry.detail)}
              <button
                id="{id}-{all.indexOf(entry)}"
                class="option"
                role="option"
                tabindex="-1"
                aria-selected={entry === current}
                onpointermove={() => (steps = all.indexOf(entry))}
                onclick={() => choose(entry)}
                {@attach entry === current && reveal}
              >
                <entry.icon class="muted" />
                <bdi class="truncate">{entry.title}</bdi>
                <span class="muted small truncate grow">{entry.detail}</span>
              </button>
            {/each}
          </div>
        {/each}
      </div>
      {#if !current}<p class="nothing muted" role="status">Nothing matches.</p>{/if}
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
  }

  .query {
    padding: 0 14px;
    border-bottom: var(--border);
  }

  input {
    flex: 1;
    height: 46px;
    border: 0;
    outline: 0;
    background: none;
    color: var(--text);
    font: var(--text-l) var(--font);
  }

  .results {
    max-height: min(400px, 64vh);
    padding: 6px;
    overflow-y: auto;
    scroll-padding-block: var(--s6) 6px;
  }

  .group {
    padding: 6px var(--s2) var(--s1);
  }

  .option {
    width: 100%;
  }

  .nothing {
    padding: var(--s3) var(--s4) var(--s5);
    text-align: center;
  }
</style>
