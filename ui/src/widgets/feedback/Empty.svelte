<script lang="ts">
  import type { Snippet } from "svelte";
  import type { Icon } from "@/icons";
  import type { Tone } from "../types";

  interface Props {
    icon: Icon;
    title: string;
    /** What to do next. */
    text: string;
    tone?: Tone;
    children?: Snippet;
  }

  const { icon: Glyph, title, text, tone = "neutral", children }: Props = $props();
</script>

<div class="empty stack">
  <span class="glyph" data-tone={tone}><Glyph /></span>
  <h2>{title}</h2>
  <p class="muted">{text}</p>
  {#if children}<div class="actions row wrap">{@render children()}</div>{/if}
</div>

<style>
  .empty {
    align-items: center;
    max-width: 440px;
    margin: auto;
    padding: var(--s5);
    text-align: center;
    text-wrap: balance;
  }

  .glyph {
    display: flex;
    margin-bottom: var(--s1);
    padding: var(--s3);
    border-radius: var(--radius-l);
    background: var(--tone-soft);
    color: var(--tone);

    :global(svg) {
      width: 22px;
      height: 22px;
      stroke-width: 1.6;
    }
  }

  h2 {
    font-size: var(--text-l);
  }

  .actions {
    justify-content: center;
    margin-top: var(--s2);
  }
</style>
