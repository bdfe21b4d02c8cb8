<script lang="ts">
  import { contrast, type Piece } from "@/text/diff";

  interface Props {
    sent: string | null;
    expected: string | null;
    /** What to call `sent`. */
    title: string;
  }

  const { sent, expected, title }: Props = $props();
  const [sentPieces, expectedPieces] = $derived(contrast(sent ?? "", expected ?? ""));
  const both = $derived(sent !== null && expected !== null);
</script>

{#snippet side(name: string, pieces: Piece[], tone: string)}
  <div data-tone={tone}>
    <dt class="small muted">{name}</dt>
    <dd class="mono">
      {#each pieces as { text, differs }, index (index)}
        {#if differs && both}<mark>{text}</mark>{:else}{text}{/if}
      {/each}
    </dd>
  </div>
{/snippet}

<dl>
  {#if sent !== null}{@render side(title, sentPieces, "bad")}{/if}
  {#if expected !== null}{@render side("Expected", expectedPieces, "good")}{/if}
</dl>

<style>
  dl {
    display: grid;
    grid-auto-columns: minmax(0, 1fr);
    grid-auto-flow: column;
    gap: var(--s2);

    @container (width < 520px) {
      grid-auto-flow: row;
    }
  }

  div {
    padding: 6px 10px;
    border: var(--border);
    border-radius: var(--radius);
    background: var(--sunken);
  }

  mark {
    border-radius: 2px;
    background: var(--tone-soft);
    color: var(--tone);
    font-weight: var(--bold);
    box-shadow: 0 1px var(--tone);
  }
</style>
