<script lang="ts">
  import type { Icon } from "@/icons";
  import { visible } from "@/text/visible";
  import type { Tone } from "../types";

  interface Props {
    label: string;
    tone?: Tone;
    icon?: Icon;
    title?: string;
    mono?: boolean;
  }

  const { label, tone = "neutral", icon: Glyph, title, mono }: Props = $props();
</script>

<span class={["badge", { mono }]} data-tone={tone} {title}>
  {#if Glyph}<Glyph />{/if}<span class="truncate">{visible(label)}</span>
</span>

<style>
  .badge {
    display: inline-flex;
    flex: none;
    align-items: center;
    gap: var(--s1);
    max-width: 100%;
    height: 20px;
    padding: 0 6px;
    border-radius: var(--radius-s);
    background: var(--tone-soft);
    color: var(--tone);
    font-size: var(--text-s);
    font-weight: var(--medium);

    :global(svg) {
      width: 12px;
    }
  }

  .mono {
    font-weight: normal;

    &[data-tone="neutral"] {
      color: var(--text);
    }
  }
</style>
