<!-- @component Checks that have no verdict. -->
<script lang="ts">
  import type { ProbeRemark } from "@/api";
  import { Section } from "@/widgets";

  const { title, hint, remarks }: { title: string; hint: string; remarks: ProbeRemark[] } =
    $props();
</script>

{#if remarks.length}
  <Section {title} {hint}>
    <dl>
      {#each remarks as { name, summary }, index (index)}
        <dt><code>{name}</code></dt>
        <dd class="muted">{summary}</dd>
      {/each}
    </dl>
  </Section>
{/if}

<style>
  dl {
    display: grid;
    grid-template-columns: max-content minmax(0, 1fr);
    gap: var(--s1) var(--s4);
    margin: 0;
    line-height: 20px;
  }

  dd {
    margin: 0;
  }
</style>
