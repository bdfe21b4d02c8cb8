<!-- @component The catalogue's scopes, each of which is put in or taken out of a list by a click. -->
<script lang="ts">
  import type { ClientKind } from "@/api";
  import { DEFAULT_TIERS } from "@/api/bindings";
  import { TIERS } from "@/oauth";
  import { live } from "@/state";
  import { Checkbox } from "@/widgets";

  interface Props {
    kind: ClientKind;
    /** `undefined` while the list has its default. */
    list: string | undefined;
    disabled: boolean;
    onchange: (list: string) => void;
  }

  const { kind, list, disabled, onchange }: Props = $props();
  const catalogue = live("list_scopes");
  const permissions = $derived(catalogue.value?.filter(({ tier }) => tier !== "identity") ?? []);
  const chosen = $derived(
    list?.split(/[\s,]+/).filter(Boolean) ??
      permissions.filter(({ tier }) => DEFAULT_TIERS[kind].includes(tier)).map(({ name }) => name),
  );

  function set(name: string, on: boolean) {
    const others = chosen.filter((scope) => scope !== name);
    onchange((on ? [...others, name] : others).join(" "));
  }
</script>

<div class="row wrap" role="group" aria-label="From the catalogue">
  {#each permissions as { name, tier } (name)}
    <Checkbox {disabled} bind:checked={() => chosen.includes(name), (on) => set(name, on)}>
      <code>{name}</code> <span class="muted small">{TIERS[tier].label.toLowerCase()}</span>
    </Checkbox>
  {/each}
</div>

<style>
  div {
    gap: var(--s1) var(--s4);
    margin-top: var(--s2);
  }
</style>
