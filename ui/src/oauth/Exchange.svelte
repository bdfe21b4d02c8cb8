<script lang="ts">
  import type { Event, RequestRecord, ResponseRecord } from "@/api";
  import { pretty } from "@/text/json";
  import { milliseconds } from "@/text/time";
  import { Code } from "@/widgets";
  import Headers from "./Headers.svelte";

  const { event }: { event: Event } = $props();
  const { request, response, micros } = $derived(event);
</script>

{#snippet message(what: string, line: string, { headers, body }: RequestRecord | ResponseRecord)}
  <div class="stack" role="group" aria-label={what}>
    <p class="mono"><strong>{line}</strong></p>
    <Headers {headers} />
    {#if body !== null}<Code
        highlight
        text={typeof body === "string" ? body : pretty(body)}
        what="{what} body"
      />{/if}
  </div>
{/snippet}

<div class="entries card divided">
  {@render message("request", `${request.method} ${request.path}`, request)}
  {#if request.decoded}
    <div class="stack" role="group" aria-label="decoded JWTs">
      <p class="muted">Its proofs and assertions, decoded. Their signatures are not kept.</p>
      <Code highlight text={pretty(request.decoded)} what="decoded JWTs" />
    </div>
  {/if}
  {@render message("response", `${response.status} in ${milliseconds(micros)}`, response)}
</div>
