<!-- @component The entries that a list keeps, loses and gains. -->
<script lang="ts">
  import { plain } from "@/text/json";
  import { visible } from "@/text/visible";

  interface Props {
    kept?: unknown[];
    removed: unknown[];
    added: unknown[];
    /** What is added allows more, which is no good news. */
    risky?: boolean;
  }

  const { kept = [], removed, added, risky }: Props = $props();
</script>

{#snippet lines(values: unknown[], element: string, sign: string)}
  {#each values as value, index (index)}
    <svelte:element this={element} class="line">
      <span aria-hidden="true">{sign}</span>
      {visible(plain(value))}
    </svelte:element>
  {/each}
{/snippet}

<div class="changes mono" data-tone={risky ? "warn" : "good"}>
  {@render lines(kept, "div", "")}
  {@render lines(removed, "del", "−")}
  {@render lines(added, "ins", "+")}
</div>

<style>
  .changes {
    overflow: hidden;
    border: var(--border);
    border-radius: var(--radius);
  }

  .line {
    display: grid;
    grid-template-columns: var(--s4) minmax(0, 1fr);
    padding: 3px var(--s3);
    text-decoration: none;
    overflow-wrap: anywhere;
  }

  del {
    background: var(--bad-soft);
    color: var(--bad);
  }

  ins {
    background: var(--tone-soft);
    color: var(--tone);
  }
</style>
