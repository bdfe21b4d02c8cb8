<!-- @component What has changed since the last probe of the same URL, which Activity has kept. -->
<script lang="ts">
  import type { Checks, ProbeReport, Verdict } from "@/api";
  import { ArrowRight } from "@/icons";
  import { VERDICTS } from "@/oauth";
  import { href, live } from "@/state";
  import { Mark, Section, Time } from "@/widgets";

  const ORDER: Verdict[] = ["passed", "warned", "failed"];

  const { report }: { report: ProbeReport } = $props();
  const prefix = $derived(`Probed ${report.url}: `);
  const flows = live("list_flows", () => ({ query: { search: prefix, limit: 20 } }));
  // The first is this probe's own.
  const flow = $derived(
    flows.value?.rows.filter(
      ({ summary, client_id }) => !client_id && summary.startsWith(prefix),
    )[1],
  );
  const events = live("list_events", () => (flow ? { query: { flow_id: flow.id } } : null));
  const earlier = $derived(events.value?.find(({ endpoint }) => endpoint === "probe"));

  /** The worst verdict under each name. */
  function verdicts(checks: Checks) {
    const sorted = [...checks].sort((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));
    return new Map(sorted.map(({ name, verdict }) => [name, verdict]));
  }

  const changes = $derived.by(() => {
    const [before, now] = [verdicts(earlier?.checks ?? []), verdicts(report.findings)];
    return [...new Set([...now.keys(), ...before.keys()])]
      .map((name) => ({ name, sides: [before.get(name), now.get(name)] }))
      .filter(({ sides }) => sides[0] !== sides[1] && sides.some((it) => it && it !== "passed"));
  });
</script>

{#snippet side(verdict?: Verdict)}
  {#if verdict}<Mark {...VERDICTS[verdict]} />{verdict}{:else}<span class="muted">
      not reported
    </span>{/if}
{/snippet}

{#if flow && earlier}
  <Section title="Since the last probe">
    {#snippet actions()}
      <a class="link" href={href("activity", { flow: flow.id })}>
        See that result, <Time at={earlier.at} />
      </a>
    {/snippet}
    <ul class="stack tight">
      {#each changes as { name, sides } (name)}
        <li class="row">
          <code>{name}</code>{@render side(sides[0])}<ArrowRight class="muted" />{@render side(
            sides[1],
          )}
        </li>
      {:else}
        <li class="muted">No failure or warning has come or gone.</li>
      {/each}
    </ul>
  </Section>
{/if}

<style>
  code {
    min-width: 190px;
  }
</style>
