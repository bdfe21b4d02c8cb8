<script lang="ts">
  import type { ClientAction } from "@/api";
  import { X } from "@/icons";
  import { count } from "@/text/words";
  import { Button } from "@/widgets";
  import { CHANGES } from "./changes";
  import type { Ticks } from "./ticks.svelte";

  const { ticks, onchange }: { ticks: Ticks; onchange: (action: ClientAction) => void } = $props();
</script>

<section class="action-bar row" aria-label="Selection">
  <Button variant="ghost" icon={X} label="Clear the selection" onclick={() => ticks.clear()} />
  <strong>{ticks.everything ? "All that match" : count(ticks.clients, "client")}</strong>
  {#if !ticks.everything}
    <button class="link" onclick={() => (ticks.everything = true)}>Select all that match</button>
  {/if}
  <span class="grow"></span>
  {#each Object.entries(CHANGES) as [action, { verb, icon }] (action)}
    <Button {icon} onclick={() => onchange(action as ClientAction)}>{verb}</Button>
  {/each}
</section>
