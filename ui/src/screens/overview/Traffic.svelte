<script lang="ts">
  import { OUTCOMES, STOPPED } from "@/oauth";
  import { href, live } from "@/state";
  import { timeOfDay } from "@/text/time";
  import { number } from "@/text/words";
  import { Loaded, Mark, Segmented } from "@/widgets";

  const SPANS = [
    { value: 15, label: "15m" },
    { value: 60, label: "1h" },
    { value: 1440, label: "24h" },
  ];

  let minutes = $state(15);
  const traffic = live("traffic", () => ({ minutes }));

  // The bars move on with time, not only with requests.
  $effect(() => {
    const timer = setInterval(() => traffic.refresh(), 15_000);
    return () => clearInterval(timer);
  });
</script>

<section class="card stack" aria-label="Requests">
  <div class="row">
    <h2 class="grow">Requests</h2>
    <Segmented label="Time span" choices={SPANS} bind:value={minutes} />
  </div>
  <Loaded from={traffic}>
    {#snippet children(buckets)}
      {@const accepted = buckets.reduce((sum, bucket) => sum + bucket.accepted, 0)}
      {@const refused = buckets.reduce((sum, bucket) => sum + bucket.refused, 0)}
      {@const stopped = buckets.reduce((sum, bucket) => sum + bucket.stopped, 0)}
      {@const peak = Math.max(4, ...buckets.map((bucket) => bucket.accepted + bucket.refused))}
      <div class="totals row wrap">
        <a class="row" href={href("activity")}>
          <Mark {...OUTCOMES.accepted} /><span><strong>{number(accepted)}</strong> accepted</span>
        </a>
        <a class="row" href={href("activity", { refused: "true" })}>
          <Mark {...OUTCOMES.refused} /><span><strong>{number(refused)}</strong> refused</span>
        </a>
        <a
          class="row"
          href={href("activity", { stopped: "true" })}
          title="Flows in which the client gave up"
        >
          <Mark {...STOPPED} /><span><strong>{number(stopped)}</strong> stopped</span>
        </a>
      </div>
      <div class="chart" role="img" aria-label="{accepted} accepted and {refused} refused requests">
        {#each buckets as { from, accepted, refused }, index (index)}
          <div class="bar" title="{timeOfDay(from)}: {accepted} accepted, {refused} refused">
            {#if refused}<span data-tone="bad" style:height="{(refused / peak) * 100}%"></span>{/if}
            {#if accepted}<span data-tone="good" style:height="{(accepted / peak) * 100}%"
              ></span>{/if}
          </div>
        {/each}
        <p class={["small muted", accepted + refused ? "peak" : "quiet"]}>
          {accepted + refused ? number(peak) : "No requests in this time"}
        </p>
      </div>
      <div class="row small muted">
        <span class="grow">{buckets[0] && timeOfDay(buckets[0].from)}</span>now
      </div>
    {/snippet}
  </Loaded>
</section>

<style>
  section {
    gap: 6px;
    padding: var(--s2) var(--s4);
  }

  .totals {
    gap: 0 var(--s4);

    a {
      gap: 6px;
    }
  }

  .chart {
    position: relative;
    display: flex;
    flex: 1;
    gap: 2px;
    min-height: 80px;
    margin-top: 6px;
    border-top: 1px dashed var(--line);
    border-bottom: 1px solid var(--line-strong);
  }

  .bar {
    display: flex;
    flex: 1;
    flex-direction: column;
    justify-content: flex-end;
    gap: 1px;

    &:hover {
      background: var(--hover);
    }

    span {
      min-height: 2px;
      border-radius: 1px;
      background: var(--tone);
    }

    /* Hatched, so that the two can be told apart without their colours. */
    [data-tone="bad"] {
      background: repeating-linear-gradient(var(--tone) 0 3px, var(--tone-soft) 0 4px);
    }
  }

  .peak,
  .quiet {
    position: absolute;
    pointer-events: none;
  }

  .quiet {
    inset: 40% 0 auto;
    text-align: center;
  }
</style>
