<script lang="ts">
  import { Code, Tabs } from "@/widgets";
  import type { Setup } from "./setups";

  const { setups }: { setups: Setup[] } = $props();
</script>

<Tabs label="Configuration for" tabs={setups.map((setup) => setup.name)}>
  {#snippet children(name)}
    {#each setups.filter((setup) => setup.name === name) as { note, text } (text)}
      <div class="stack">
        <p class="muted">{note}</p>
        <Code {text} what="configuration for {name}" highlight />
      </div>
    {/each}
  {/snippet}
</Tabs>
