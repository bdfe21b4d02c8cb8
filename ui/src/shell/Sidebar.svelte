<script lang="ts">
  import { Search } from "@/icons";
  import { GROUPS } from "@/screens";
  import type { Screen } from "@/screens/screen";
  import { href, useServer } from "@/state";
  import { number } from "@/text/words";
  import { Badge } from "@/widgets";
  import { MODIFIER, overlay } from "./keyboard.svelte";
  import Logo from "./Logo.svelte";

  const { current }: { current: Screen } = $props();
  const server = useServer();
</script>

<nav class="stack" aria-label="Screens">
  <div class="brand row"><Logo size={26} /><strong>Anteroom</strong></div>
  <button class="jump row muted" onclick={() => (overlay.open = "palette")}>
    <Search /><span class="grow">Go to…</span><kbd>{MODIFIER} K</kbd>
  </button>
  {#each GROUPS as { title, screens } (title)}
    {#if title}<p class="small muted" aria-hidden="true">{title}</p>{/if}
    <ul aria-label={title}>
      {#each screens as screen (screen.title)}
        {@const waiting = screen.waiting?.(server.status)}
        <li>
          <a
            class="row"
            href={href(screen.views[0].path)}
            aria-current={screen === current && "page"}
          >
            <screen.icon />
            <span class="grow">{screen.title}</span>
            {#if waiting}<Badge tone="warn" label={number(waiting)} title="Awaits you" />{/if}
          </a>
        </li>
      {/each}
    </ul>
  {/each}
</nav>

<style>
  nav {
    padding: var(--s2);
    overflow-y: auto;
    -webkit-user-select: none;
    user-select: none;
  }

  .brand {
    height: 44px;
    padding: 0 var(--s1);
    font-size: var(--text-l);
    letter-spacing: -0.01em;
  }

  p {
    margin-bottom: -6px;
    padding: var(--s1) 9px 0;
  }

  .jump,
  a {
    gap: 10px;
    height: 30px;
    padding: 0 6px 0 9px;
    border-radius: var(--radius);
  }

  .jump {
    background: var(--surface);
    box-shadow: inset 0 0 0 1px var(--line);
  }

  a {
    margin-top: 1px;
    color: var(--muted);
    font-weight: var(--medium);
    cursor: default;

    &:hover {
      background: var(--hover);
      color: var(--text);
    }

    &[aria-current="page"] {
      background: var(--pressed);
      color: var(--text);
    }
  }
</style>
