<script lang="ts">
  import type { Snippet } from "svelte";

  interface Props {
    title: string;
    hint?: string;
    actions?: Snippet;
    children: Snippet;
  }

  const { title, hint, actions, children }: Props = $props();
</script>

<section class="stack" aria-label={title}>
  <header class="row">
    <h2>{title}</h2>
    <span class="muted small truncate grow" title={hint}>{hint}</span>
    {@render actions?.()}
  </header>
  {@render children()}
</section>

<style>
  header {
    min-height: var(--control);
  }
</style>
