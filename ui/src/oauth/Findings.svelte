<!-- @component Verdicts on a client, each with the requests that show it. -->
<script lang="ts">
  import type { Finding } from "@/api";
  import { Disclosure, Mark } from "@/widgets";
  import Exchange from "./Exchange.svelte";
  import Explanation from "./Explanation.svelte";
  import { VERDICTS } from "./looks";

  const { findings }: { findings: Finding[] } = $props();
</script>

<ul class="stack" aria-label="Findings">
  {#each findings as { verdict, summary, explanation, evidence }, index (index)}
    <li class="stack">
      {#if explanation}
        <Explanation {explanation} {verdict} />
      {:else}
        <p class="row"><Mark {...VERDICTS[verdict]} />{summary}</p>
      {/if}
      {#if evidence.length}
        <ol class="stack tight" aria-label="Evidence">
          {#each evidence as event, place (place)}
            {@const { request, response } = event}
            <li>
              <Disclosure title="{request.method} {request.path}: {response.status}">
                <Exchange {event} />
              </Disclosure>
            </li>
          {/each}
        </ol>
      {/if}
    </li>
  {/each}
</ul>

<style>
  ol {
    padding: 0 0 var(--s2) var(--s5);
  }
</style>
