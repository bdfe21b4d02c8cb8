<!-- @component Checks in the order they ran. What did not pass explains itself. -->
<script lang="ts">
  import type { Checks } from "@/api";
  import { Mark } from "@/widgets";
  import Explanation from "./Explanation.svelte";
  import { VERDICTS } from "./looks";

  const { checks }: { checks: Checks } = $props();
</script>

<ol aria-label="Checks">
  {#each checks as { name, verdict, summary, explanation }, index (index)}
    {#if explanation}
      <li class="finding"><Explanation {explanation} {verdict} /></li>
    {:else}
      <li class="check">
        <Mark {...VERDICTS[verdict]} />
        <code>{name}</code>
        <span class="muted">{summary}</span>
      </li>
    {/if}
  {/each}
</ol>

<style>
  ol {
    display: grid;
    grid-template-columns: auto max-content minmax(0, 1fr);
    gap: var(--s1) var(--s2);
    line-height: 20px;
  }

  li {
    grid-column: 1 / -1;
  }

  .check {
    display: grid;
    grid-template-columns: subgrid;
  }

  code {
    margin-right: var(--s2);
  }

  .finding {
    margin-block: var(--s1);
  }
</style>
