<!-- @component A flow as a sequence diagram. Each party has two columns, with its lifeline between them. -->
<script lang="ts">
  import type { Arrow, Party } from "@/api";
  import { OUTCOMES } from "@/oauth";

  const PARTIES: Record<Party, string> = {
    client: "Client",
    browser: "Browser",
    mcp_server: "MCP server",
    authorization_server: "Authorization server",
    document_host: "Document host",
  };

  const { arrows, onopen }: { arrows: Arrow[]; onopen: (event: number) => void } = $props();
  const parties = $derived(
    (Object.keys(PARTIES) as Party[]).filter((party) =>
      arrows.some(({ from, to }) => party === from || party === to),
    ),
  );
  const lifeline = (party: Party) => 2 * parties.indexOf(party) + 2;
  const describe = ({ from, to, label, outcome }: Arrow) =>
    `${label}, from ${PARTIES[from]} to ${PARTIES[to]}: ${outcome ? OUTCOMES[outcome].label : "Missing"}`;
</script>

<div class="diagram" style:--parties={parties.length}>
  <div class="parties small medium" aria-hidden="true">
    {#each parties as party (party)}<span>{PARTIES[party]}</span>{/each}
  </div>
  <ol aria-label="Sequence diagram">
    {#each arrows as arrow, index (index)}
      {@const { event_id, outcome } = arrow}
      {@const [from, to] = [lifeline(arrow.from), lifeline(arrow.to)]}
      {@const classes = ["arrow small", { back: to < from, missing: !outcome }]}
      <li data-tone={outcome ? OUTCOMES[outcome].tone : "warn"} style:--from={from} style:--to={to}>
        {#if event_id === null}
          <div class={classes} role="img" aria-label={describe(arrow)}>
            <span>Missing: {arrow.label}</span>
          </div>
        {:else}
          <button class={classes} aria-label={describe(arrow)} onclick={() => onopen(event_id)}>
            <span>{arrow.label}</span>
          </button>
        {/if}
      </li>
    {/each}
  </ol>
</div>

<style>
  .parties,
  li {
    display: grid;
    grid-template-columns: repeat(calc(2 * var(--parties)), minmax(0, 1fr));
  }

  .parties span {
    display: grid;
    grid-column: span 2;
    place-items: center;
    margin: 0 2px;
    padding: var(--s1);
    border: var(--border);
    border-radius: var(--radius);
    background: var(--sunken);
    line-height: 1.25;
    text-align: center;
  }

  ol {
    padding-block: var(--s1) var(--s3);
    background: linear-gradient(
        to right,
        transparent calc(50% - 1px),
        var(--line-strong) 0 50%,
        transparent 0
      )
      0 0 / calc(100% / var(--parties));
  }

  .arrow {
    position: relative;
    grid-column: var(--from) / var(--to);
    padding: var(--s2) 10px 2px;
    border-bottom: 1.5px solid var(--tone);
    line-height: 1.3;
    text-align: center;
    overflow-wrap: anywhere;

    span {
      padding: 0 var(--s1);
      background: var(--surface);
    }

    &::after {
      content: "";
      position: absolute;
      right: 0;
      bottom: -5px;
      width: 8px;
      height: 9px;
      background: var(--tone);
      clip-path: polygon(0 0, 100% 50%, 0 100%);
    }
  }

  button:hover span {
    text-decoration: underline;
  }

  .back::after {
    right: auto;
    left: 0;
    rotate: 180deg;
  }

  .missing {
    border-bottom-style: dashed;
    color: var(--tone);
  }
</style>
