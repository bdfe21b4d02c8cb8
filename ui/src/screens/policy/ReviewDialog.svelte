<script lang="ts">
  import type { SettingRow } from "@/api";
  import { ArrowRight } from "@/icons";
  import { changeOf, drafts } from "./drafts.svelte";
  import PolicyDialog from "./PolicyDialog.svelte";

  const { rows, onclose }: { rows: SettingRow[]; onclose: () => void } = $props();
  const changes = $derived(rows.flatMap((row) => changeOf(row) ?? []));

  function after(row: SettingRow): string {
    const change = changeOf(row);
    return change?.change === "set" ? change.value || "empty" : row.default;
  }
</script>

<PolicyDialog
  title="Review the changes"
  action="Save"
  {changes}
  onsaved={() => drafts.clear()}
  {onclose}
>
  <ul class="entries card divided mono">
    {#each rows as row (row.name)}
      <li class="row wrap">
        <span class="grow">{row.name}</span>
        <span class="muted">{row.source === "default" ? row.default : row.value || "empty"}</span>
        <ArrowRight class="muted" />
        <strong>{after(row)}</strong>
      </li>
    {/each}
  </ul>
</PolicyDialog>

<style>
  .grow {
    min-width: fit-content;
  }
</style>
