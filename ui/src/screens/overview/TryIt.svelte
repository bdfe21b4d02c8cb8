<script lang="ts" module>
  import { call, type ClientKind, type Trial } from "@/api";
  import { Task } from "@/state";

  // Kept outside the component, so that results are still there after a look at their flows.
  const trials: Record<ClientKind, Task<Trial>> = {
    "user-defined": new Task(),
    cimd: new Task(),
    dcr: new Task(),
  };

  const run = (kind: ClientKind) => trials[kind].run(() => call("try_mechanism", { kind }));
</script>

<script lang="ts">
  import { tick } from "svelte";
  import { Play } from "@/icons";
  import { ALL_KINDS } from "@/oauth";
  import { Button, Section } from "@/widgets";
  import TrialCard from "./TrialCard.svelte";

  let cards: HTMLElement | null;

  async function runEach(kinds: ClientKind[]) {
    // One after another, so that each flow holds only its own requests.
    for (const kind of kinds) {
      await run(kind);
      await tick();
      cards?.scrollIntoView({ block: "nearest" });
    }
  }
</script>

<Section title="Try it" hint="A real sign-in and tool call by each mechanism, with no network">
  {#snippet actions()}
    <Button variant="primary" icon={Play} onclick={() => runEach(ALL_KINDS)}>Try all three</Button>
  {/snippet}
  <div class="trials" bind:this={cards}>
    {#each ALL_KINDS as kind (kind)}
      <TrialCard {kind} trial={trials[kind]} onrun={() => runEach([kind])} />
    {/each}
  </div>
</Section>

<style>
  .trials {
    display: grid;
    grid-template-columns: repeat(3, minmax(0, 1fr));
    gap: var(--s3);
    scroll-margin: var(--s4);
  }
</style>
