<script lang="ts">
  import type { Snippet } from "svelte";
  import type { Grade, Mark as Verdict } from "@/api";
  import { ChevronRight, CircleDashed, Download } from "@/icons";
  import { Findings, VERDICTS } from "@/oauth";
  import { download } from "@/state";
  import { Button, Mark, Section, type Look } from "@/widgets";

  const LOOKS: Record<Verdict, Look> = {
    ...VERDICTS,
    not_reached: { label: "Not reached", tone: "neutral", icon: CircleDashed },
  };

  interface Props {
    grade: Grade;
    newestFirst: boolean;
    /** More actions. */
    children: Snippet;
  }

  const { grade, newestFirst, children }: Props = $props();
  const results = $derived(newestFirst ? [...grade.scenarios].reverse() : grade.scenarios);
  const totals = $derived(
    Object.keys(LOOKS)
      .map(
        (mark) =>
          `${results.filter(({ verdict }) => verdict === mark).length} ${mark.replace("_", " ")}`,
      )
      .join(", "),
  );
  let open = $state<string>();
</script>

<Section title="Verdicts" hint={totals}>
  {#snippet actions()}
    <Button icon={Download} onclick={() => download("anteroom-grade.xml", () => grade.junit)}>
      JUnit report
    </Button>
    {@render children()}
  {/snippet}
  <ul class="card divided" aria-label="Verdicts">
    {#each results as { name, description, verdict, summary, findings } (name)}
      <li>
        <button
          class="row"
          aria-expanded={open === name}
          onclick={() => (open = open === name ? undefined : name)}
        >
          <Mark {...LOOKS[verdict]} />
          <code class="medium">{name}</code>
          <span class="muted truncate grow" title={summary}>{summary}</span>
          <ChevronRight class="muted" />
        </button>
        {#if open === name}
          <div class="detail stack">
            <p class="muted">{description}</p>
            {#if findings.length}<Findings {findings} />{/if}
          </div>
        {/if}
      </li>
    {/each}
  </ul>
</Section>

<style>
  ul {
    overflow: hidden;
  }

  button {
    width: 100%;
    padding: var(--s2) var(--s4);
    outline-offset: -2px;
    text-align: left;

    &:hover {
      background: var(--hover);
    }

    &[aria-expanded="true"] > :global(svg:last-child) {
      rotate: 90deg;
    }
  }

  code {
    flex: 0 0 190px;
  }

  .detail {
    padding: 0 var(--s4) var(--s3) 40px;
  }
</style>
