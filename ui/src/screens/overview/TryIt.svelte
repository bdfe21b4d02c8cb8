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
  import { Play } from "@/icons";
  import { ALL_KINDS } from "@/oauth";
  import { Button, Section } from "@/widgets";
  import TrialCard from "./TrialCard.svelte";

  async function runAll() {
    // One after another, so that each flow holds only its own requests.
    for (const kind of ALL_KINDS) await run(kind);
  }
</script>

<Section title="Try it" hint="A real sign-in and tool call by each mechanism, with no network">
  {#snippet actions()}
    <Button variant="primary" icon={Play} onclick={runAll}>Try all three</Button>
  {/snippet}
  <div class="trials">
    {#each ALL_KINDS as kind (kind)}
      <TrialCard {kind} trial={trials[kind]} onrun={() => run(kind)} />
    {/each}
  </div>
</Section>

<style>
  .trials {
    display: grid;
    grid-template-columns: repeat(3, minmax(0, 1fr));
    gap: var(--s3);
  }
</style>
