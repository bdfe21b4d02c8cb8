<script lang="ts">
  import { SCREENS } from "@/screens";
  import { Dialog } from "@/widgets";
  import { MODIFIER } from "./keyboard.svelte";

  const { onclose }: { onclose: () => void } = $props();

  const GENERAL = {
    "Go to anything": [`${MODIFIER} K`],
    "Search this screen": ["/"],
    "Next row": ["↓"],
    "Previous row": ["↑"],
    "First or last row": ["Home", "End"],
    "Tick the row": ["Space"],
    "Close details or a dialog": ["Esc"],
    "This list": ["?"],
  };
  const GOING = Object.fromEntries(SCREENS.map(({ title, key }) => [title, ["g", key]]));
</script>

{#snippet list(shortcuts: Record<string, string[]>)}
  <dl class="stack">
    {#each Object.entries(shortcuts) as [name, keys] (name)}
      <div class="row">
        <dt class="grow">{name}</dt>
        <dd class="row">
          {#each keys as key, index (index)}<kbd>{key}</kbd>{/each}
        </dd>
      </div>
    {/each}
  </dl>
{/snippet}

<Dialog title="Keyboard shortcuts" {onclose}>
  <div class="pair">{@render list(GENERAL)}{@render list(GOING)}</div>
</Dialog>

<style>
  .pair {
    grid-template-columns: 3fr 2fr;
    gap: var(--s6);
  }

  dd {
    gap: var(--s1);
  }
</style>
