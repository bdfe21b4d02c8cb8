<script lang="ts">
  import { Code, Tabs } from "@/widgets";
  import type { Setup } from "./setups";

  const { setups }: { setups: Setup[] } = $props();
</script>

<Tabs label="Configuration for" tabs={setups.map((setup) => setup.name)}>
  {#snippet children(name)}
    {#each setups.filter((setup) => setup.name === name) as { note, text } (text)}
      <div class="stack">
        {#if text}
          <p class="muted">{note}</p>
          <Code {text} what="configuration for {name}" highlight />
        {:else}
          <p class="muted">
            This is not shown, because a value has a character, such as &amp; or %, that cmd or
            PowerShell could take as a command.
          </p>
        {/if}
      </div>
    {/each}
  {/snippet}
</Tabs>
