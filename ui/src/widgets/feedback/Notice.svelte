<script lang="ts">
  import type { Snippet } from "svelte";
  import { CircleCheck, CircleX, Info, TriangleAlert } from "@/icons";
  import type { Tone } from "../types";

  interface Props {
    tone?: Tone;
    role?: "alert" | "status";
    children: Snippet;
    action?: Snippet;
  }

  const ICONS = {
    neutral: Info,
    accent: Info,
    good: CircleCheck,
    warn: TriangleAlert,
    bad: CircleX,
  };

  const { tone = "neutral", role, children, action }: Props = $props();
  const Glyph = $derived(ICONS[tone]);
</script>

<div class="notice" data-tone={tone} {role}>
  <Glyph />
  <div class="text grow">{@render children()}</div>
  {@render action?.()}
</div>

<style>
  .notice {
    display: flex;
    align-items: flex-start;
    gap: var(--s2);
    padding: 6px var(--s2) 6px var(--s3);
    border-radius: var(--radius);
    background: var(--tone-soft);

    > :global(svg) {
      height: 24px;
      color: var(--tone);
    }
  }

  .text {
    padding: 2px 0;
    overflow-wrap: anywhere;
  }
</style>
