<script lang="ts">
  import type { ProbeReport, Verdict } from "@/api";
  import { Download } from "@/icons";
  import { CheckList } from "@/oauth";
  import { download } from "@/state";
  import { count } from "@/text/words";
  import { Badge, Button, Notice, Section } from "@/widgets";
  import { KNOWN_CLIENTS } from "./clients";
  import Earlier from "./Earlier.svelte";
  import Remarks from "./Remarks.svelte";

  const GROUPS: [Verdict, string, string][] = [
    ["failed", "Failures", "Each breaks a MUST"],
    ["warned", "Warnings", "Each breaks a SHOULD, or is for you to mend here"],
  ];

  const { report }: { report: ProbeReport } = $props();
  const { url, client, passed, findings, notes, not_tested, tools, junit } = $derived(report);
  const found = (wanted: Verdict) => findings.filter(({ verdict }) => verdict === wanted);
  const [failures, warnings] = $derived([found("failed").length, found("warned").length]);
  const passes = $derived(found("passed"));
</script>

<Notice tone={passed ? (warnings ? "warn" : "good") : "bad"} role="status">
  <strong>
    {url}
    {passed ? "passed" : "failed"}{client ? ` as ${KNOWN_CLIENTS[client]}` : ""}.
  </strong>
  {count(findings.length, "check")}, {count(failures, "failure")}, {count(warnings, "warning")}, {not_tested.length}
  not tested.
  {#snippet action()}
    <Button small icon={Download} onclick={() => download("anteroom-probe.xml", () => junit)}>
      JUnit report
    </Button>
  {/snippet}
</Notice>

<Earlier {report} />

{#each GROUPS as [verdict, title, hint] (verdict)}
  {@const checks = found(verdict)}
  {#if checks.length}<Section {title} {hint}><CheckList {checks} /></Section>{/if}
{/each}

<Remarks title="Not tested" hint="The verdict says nothing of these" remarks={not_tested} />
<Remarks title="Notes" hint="Neither right nor wrong" remarks={notes} />

{#if passes.length}<Section title="Passed"><CheckList checks={passes} /></Section>{/if}

{#if tools.length}
  <Section title="Tools" hint="Listed, not called">
    <div class="row wrap">
      {#each tools as label, index (index)}<Badge mono {label} />{/each}
    </div>
  </Section>
{/if}
