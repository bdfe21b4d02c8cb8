<script lang="ts">
  import { ALL_KINDS, KINDS } from "@/oauth";
  import { href, useServer } from "@/state";
  import { number } from "@/text/words";

  const server = useServer();
  const { clients, cimd_enabled, dcr_mode } = $derived(server.status);
  const counts = $derived({ ...clients, "user-defined": clients.user_defined });
  const modes = $derived({
    "user-defined": "",
    cimd: cimd_enabled ? "" : " · off",
    dcr: dcr_mode === "open" ? "" : ` · ${dcr_mode}`,
  });
</script>

<nav aria-label="Clients by kind">
  {#each ALL_KINDS as kind (kind)}
    <a class="stack tight" href={href("clients", { kind })}>
      <strong>{number(counts[kind])}</strong>
      <span class="muted small truncate">{KINDS[kind].label}{modes[kind]}</span>
    </a>
  {/each}
</nav>

<style>
  nav {
    display: grid;
    grid-template-columns: repeat(3, minmax(0, 1fr));
  }

  a {
    padding: var(--s2) 0 10px var(--s4);
    outline-offset: -2px;

    & + & {
      border-left: var(--border);
    }

    &:hover {
      background: var(--hover);
    }
  }

  strong {
    font-size: var(--text-xl);
    line-height: 1.3;
  }
</style>
