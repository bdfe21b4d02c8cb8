<script lang="ts">
  import { tick, untrack } from "svelte";
  import type { Event, Timestamp } from "@/api";
  import { ChevronRight } from "@/icons";
  import { CheckList, ENDPOINTS, Exchange, OUTCOMES } from "@/oauth";
  import { exact, milliseconds, span } from "@/text/time";
  import { Disclosure, Mark } from "@/widgets";

  interface Props {
    event: Event;
    /** When the flow began. */
    start: Timestamp;
    /** The step that the operator came for, which starts open and in sight. */
    telling: boolean;
  }

  const { event, start, telling }: Props = $props();
  let open = $state(untrack(() => telling));
  const elapsed = $derived((Date.parse(event.at) - Date.parse(start)) / 1000);

  function reveal(step: Element) {
    if (untrack(() => open)) step.scrollIntoView({ block: "nearest" });
  }

  let button: HTMLElement;

  export async function show() {
    open = true;
    await tick();
    button.focus({ preventScroll: true });
    button.closest("li")?.scrollIntoView({ block: "nearest" });
  }
</script>

<li {@attach reveal}>
  <span class="node"><Mark {...OUTCOMES[event.outcome]} /></span>
  <div class="stack grow">
    <button bind:this={button} class="row" aria-expanded={open} onclick={() => (open = !open)}>
      <strong>{ENDPOINTS[event.endpoint]}</strong>
      <span class="muted truncate grow" title={event.summary}>{event.summary}</span>
      <code class="muted">{event.response.status}</code>
      <time
        class="small muted"
        datetime={event.at}
        title="{exact(event.at)}, answered in {milliseconds(event.micros)}"
      >
        +{elapsed < 10 ? `${elapsed.toFixed(2)}s` : span(elapsed)}
      </time>
      <ChevronRight class="muted" />
    </button>
    {#if open}
      <div class="detail stack">
        <CheckList checks={event.checks} />
        <Disclosure title="Request and response"><Exchange {event} /></Disclosure>
      </div>
    {/if}
  </div>
</li>

<style>
  li {
    position: relative;
    display: flex;
    gap: var(--s1);
    padding-bottom: var(--s1);

    &:not(:last-child)::before {
      content: "";
      position: absolute;
      inset: 25px auto -3px 7px;
      border-left: 1px solid var(--line-strong);
    }
  }

  .node {
    display: flex;
    padding-top: var(--s1);
  }

  button {
    height: var(--control);
    padding: 0 var(--s1) 0 var(--s2);
    border-radius: var(--radius);
    white-space: nowrap;

    &:hover {
      background: var(--hover);
    }

    &[aria-expanded="true"] :global(svg) {
      rotate: 90deg;
    }
  }

  strong {
    min-width: 88px;
  }

  time {
    width: 42px;
    font-variant-numeric: tabular-nums;
    text-align: right;
  }

  .detail {
    padding: 0 0 var(--s3) var(--s2);
  }
</style>
