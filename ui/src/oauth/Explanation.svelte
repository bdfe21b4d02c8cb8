<!-- @component A refusal or a warning: what happened, by which rule, and who can mend it how. -->
<script lang="ts">
  import type { Explanation, Verdict } from "@/api";
  import { Wrench } from "@/icons";
  import { Button, CopyButton, Mark } from "@/widgets";
  import { VERDICTS } from "./looks";
  import { remedying } from "./remedying.svelte";
  import SentExpected from "./SentExpected.svelte";

  const { explanation, verdict = "failed" }: { explanation: Explanation; verdict?: Verdict } =
    $props();
  const { reason, description, sent, expected, path, rule, source, fix, remedy } =
    $derived(explanation);
  // A probe's findings quote the other server.
  const title = $derived(reason.startsWith("probe.") ? "Observed" : "Sent");
  // The button takes the place of the last sentence, which gives a command or points here.
  const advice = $derived(remedy ? fix.split(/ An operator can (?:run: |allow it )/)[0] : fix);
</script>

<div class="explanation card" data-tone={VERDICTS[verdict].tone}>
  <div class="summary">
    <Mark {...VERDICTS[verdict]} />
    <div class="grow">
      <p class="medium">{description}</p>
      <p class="mono muted">{reason}{path ? ` at ${path}` : ""}</p>
    </div>
  </div>
  <div class="body stack">
    {#if sent !== null || expected !== null}<SentExpected {sent} {expected} {title} />{/if}
    <p class="small muted">{rule} <cite>{source}</cite></p>
  </div>
  <div class="fix row">
    <div class="grow">
      <p class="small muted">{remedy ? "You can mend this here" : "What to do"}</p>
      <p>{advice}</p>
    </div>
    {#if remedy}
      <Button variant="primary" icon={Wrench} onclick={() => (remedying.remedy = remedy)}>
        <span class="truncate">{remedy.label}</span>
      </Button>
    {:else}
      <CopyButton text={`${description} ${fix} (${source})`} what="a message for the author" />
    {/if}
    {#each explanation.other_remedies ?? [] as other, index (index)}
      <p class="other small muted">
        Or:
        <button type="button" class="link" onclick={() => (remedying.remedy = other)}>
          {other.label}
        </button>
      </p>
    {/each}
  </div>
</div>

<style>
  .explanation {
    overflow: hidden;
    border-color: color-mix(in srgb, var(--tone) 28%, var(--surface));
    border-radius: var(--s2);

    > * {
      padding: 10px var(--s3);
    }
  }

  .summary {
    display: flex;
    gap: var(--s2);
    background: var(--tone-soft);
  }

  cite {
    font-style: normal;
    font-weight: var(--medium);
  }

  .fix {
    flex-wrap: wrap;
    gap: var(--s2) var(--s3);
    border-top: var(--border);

    .grow {
      flex-basis: 300px;
    }

    :global(button) {
      max-width: 100%;
    }
  }

  .other {
    flex-basis: 100%;
    text-align: left;
  }
</style>
