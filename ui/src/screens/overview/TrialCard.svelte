<script lang="ts">
  import type { Snippet } from "svelte";
  import type { Trial } from "@/api";
  import { Play } from "@/icons";
  import { VERDICTS } from "@/oauth";
  import { href, type Task } from "@/state";
  import { Button, FailureNotice, Mark } from "@/widgets";

  interface Props {
    name: string;
    /** When to choose this way. */
    suits: string;
    trial: Task<Trial>;
    onrun: () => void;
    /** Its heading. */
    children: Snippet;
  }

  const { name, suits, trial, onrun, children }: Props = $props();
</script>

<article class="card stack" aria-label={name}>
  <div class="row">
    <span class="grow row">{@render children()}</span>
    <Button small icon={Play} busy={trial.busy} onclick={onrun}>Try</Button>
  </div>
  <FailureNotice failure={trial.failure} />
  {#if trial.value}
    {@const { steps, succeeded, flow_id } = trial.value}
    <ol class="grow">
      {#each steps as step, index (index)}
        <li title={step.detail}>
          <Mark {...VERDICTS[step.succeeded ? "passed" : "failed"]} />
          <div class="grow">
            {step.title}
            {#if !step.succeeded}<p class="small muted">{step.detail}</p>{/if}
          </div>
        </li>
      {/each}
    </ol>
    <p class="row wrap" role="status">
      <strong class="grow">{succeeded ? "It works." : "It was refused."}</strong>
      {#if flow_id !== null}
        <a class="link" href={href("activity", { flow: flow_id })}>See the flow</a>
      {/if}
    </p>
  {:else}
    <div>
      <h3 class="medium">{name}</h3>
      <p class="muted">{suits}</p>
    </div>
  {/if}
</article>

<style>
  article {
    padding: var(--s3) var(--s3) var(--s3) var(--s4);
  }

  li {
    display: flex;
    gap: var(--s2);
    padding: 1px 0;
  }
</style>
