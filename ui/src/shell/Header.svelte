<script lang="ts">
  import type { Screen, View } from "@/screens/screen";
  import { href } from "@/state";

  const { screen, current }: { screen: Screen; current: View } = $props();
</script>

<header class="row">
  <h1>{screen.title}</h1>
  {#if screen.views.length > 1}
    <nav class="row" aria-label="Views">
      {#each screen.views as view (view.path)}
        <a href={href(view.path)} aria-current={view === current && "page"}>{view.title}</a>
      {/each}
    </nav>
  {:else}
    <p class="muted truncate">{screen.summary}</p>
  {/if}
</header>

<style>
  header {
    flex: none;
    gap: var(--s4);
    height: 44px;
    padding: 0 var(--s4);
    border-bottom: var(--border);
  }

  h1 {
    font-size: var(--text-l);
    letter-spacing: -0.01em;
  }

  nav {
    gap: 2px;
  }

  a {
    padding: 3px 10px;
    border-radius: var(--radius);
    color: var(--muted);
    font-weight: var(--medium);
    white-space: nowrap;
    cursor: default;

    &:hover {
      color: var(--text);
    }

    &[aria-current="page"] {
      background: var(--pressed);
      color: var(--text);
    }
  }
</style>
