<script lang="ts" module>
  import { call, type ClientKind, type Extension, type Trial } from "@/api";
  import { Task } from "@/state";

  // Kept outside the component, so that results are still there after a look at their flows.
  const trials: Record<ClientKind, Task<Trial>> = {
    "user-defined": new Task(),
    cimd: new Task(),
    dcr: new Task(),
  };
  let other = $state.raw<{ extension: Extension; trial: Task<Trial> }>();

  const run = (kind: ClientKind) => trials[kind].run(() => call("try_mechanism", { kind }));
</script>

<script lang="ts">
  import { tick } from "svelte";
  import { ChevronDown, Play } from "@/icons";
  import { ALL_KINDS, KindBadge, KINDS } from "@/oauth";
  import { Button, Menu, Section } from "@/widgets";
  import { EXTENSIONS } from "./extensions";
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

  async function runOther(extension: Extension) {
    other = { extension, trial: new Task() };
    await other.trial.run(() => call("try_extension", { extension }));
    await tick();
    cards?.scrollIntoView({ block: "nearest" });
  }

  const others = Object.entries(EXTENSIONS).map(([extension, { name }]) => ({
    label: name,
    icon: Play,
    run: () => runOther(extension as Extension),
  }));
</script>

<Section title="Try it" hint="A real sign-in and tool call by each mechanism, with no network">
  {#snippet actions()}
    <Menu label="Other ways" icon={ChevronDown} items={others} />
    <Button variant="primary" icon={Play} onclick={() => runEach(ALL_KINDS)}>Try all three</Button>
  {/snippet}
  <div class="trials" bind:this={cards}>
    {#each ALL_KINDS as kind (kind)}
      <TrialCard
        name={KINDS[kind].name}
        suits={KINDS[kind].suits}
        trial={trials[kind]}
        onrun={() => runEach([kind])}
      >
        <KindBadge {kind} />
      </TrialCard>
    {/each}
    {#if other}
      {@const { extension, trial } = other}
      <TrialCard {...EXTENSIONS[extension]} {trial} onrun={() => runOther(extension)}>
        <strong>{EXTENSIONS[extension].name}</strong>
      </TrialCard>
    {/if}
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
