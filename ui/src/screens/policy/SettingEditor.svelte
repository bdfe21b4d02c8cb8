<script lang="ts">
  import type { ClientKind, Setting, SettingRow, Source } from "@/api";
  import { CircleX, Lock, TriangleAlert } from "@/icons";
  import { live } from "@/state";
  import { Badge, Select, Switch } from "@/widgets";
  import { changeOf, drafts, edit } from "./drafts.svelte";
  import ScopeChoices from "./ScopeChoices.svelte";
  import { titleOf } from "./titles";

  const SOURCES: Record<Source, string> = {
    default: "Default",
    stored: "Set here",
    config: "Set by the config file",
    environment: "Set by the environment",
    flag: "Set by a flag",
  };

  const SCOPE_LISTS: Partial<Record<Setting, ClientKind>> = {
    OAUTH_CIMD_ALLOWED_SCOPES: "cimd",
    OAUTH_DCR_ALLOWED_SCOPES: "dcr",
  };

  const { row, onenter }: { row: SettingRow; onenter: () => void } = $props();
  const id = $props.id();

  const draft = $derived(drafts.get(row.name));
  const chosen = $derived(row.input.type === "switch" || row.input.type === "choice");
  const value = $derived(draft === null ? (chosen ? row.default : "") : (draft ?? row.value));
  const judged = live("preview_policy", () => {
    const change = changeOf(row);
    return change && !chosen ? { changes: [change] } : null;
  });
  const kind = $derived(SCOPE_LISTS[row.name]);
  const isDefault = $derived(draft === null || (draft === undefined && row.source === "default"));
  const control = $derived({ id, disabled: row.locked, "aria-describedby": `${id}-meaning` });
</script>

<div class="setting" role="group" aria-label={row.name}>
  <div class="stack tight">
    <div class="name row wrap">
      <label class="medium" for={id}>{titleOf(row.name)}</label>
      <code class="muted">{row.name}</code>
    </div>
    <p id="{id}-meaning" class="muted">{row.meaning}</p>
    {#if kind}
      <ScopeChoices
        {kind}
        list={isDefault ? undefined : value}
        disabled={row.locked}
        onchange={(list) => edit(row, list)}
      />
    {/if}
    {#if row.risk && value === "true"}
      <p class="note toned" data-tone="warn"><TriangleAlert />{row.risk}</p>
    {/if}
    {#if judged.failure}
      <p class="note toned" data-tone="bad" role="alert"><CircleX />{judged.failure.message}</p>
    {/if}
  </div>

  <div class="control stack">
    {#if row.input.type === "switch"}
      <Switch {...control} bind:checked={() => value === "true", (on) => edit(row, String(on))} />
    {:else if row.input.type === "choice"}
      <Select
        {...control}
        choices={row.input.options.map((value) => ({ value, label: value }))}
        bind:value={() => value, (option) => edit(row, option)}
      />
    {:else}
      <input
        class="input mono"
        {...control}
        placeholder={(draft === undefined ? row.source !== "default" : draft !== null) &&
        row.input.type === "list"
          ? "an empty list"
          : row.default}
        spellcheck="false"
        aria-invalid={!!judged.failure}
        bind:value={() => value, (typed) => edit(row, typed)}
        onkeyup={(event) => event.key === "Enter" && onenter()}
      />
    {/if}
    <div class="source row wrap small muted">
      {#if draft !== undefined}
        <Badge tone="accent" label="Unsaved" />
      {:else if row.source !== "default"}
        <Badge icon={row.locked ? Lock : undefined} label={SOURCES[row.source]} />
      {/if}
      {#if row.source === "stored" && draft !== null}
        <button class="link" onclick={() => edit(row, null)}>Reset to {row.default}</button>
      {:else}
        <span>Default: {row.default}</span>
      {/if}
    </div>
  </div>
</div>

<style>
  .setting {
    display: grid;
    grid-template-columns: minmax(0, 1fr) clamp(200px, 30%, 280px);
    gap: var(--s5);
    padding: var(--s3) var(--s4);
  }

  .name {
    align-items: baseline;
    row-gap: 0;
    margin-bottom: 2px;

    code {
      font-size: 11px;
    }
  }

  .note {
    display: flex;
    gap: 6px;
    margin-top: var(--s1);

    :global(svg) {
      height: 20px;
    }
  }

  .control {
    align-items: flex-end;
    gap: var(--s1);
  }

  .source {
    justify-content: flex-end;
    row-gap: 0;
    min-height: 20px;
  }
</style>
