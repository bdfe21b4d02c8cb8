<script lang="ts">
  import { call } from "@/api";
  import { ArrowRight, GraduationCap } from "@/icons";
  import { live, Task } from "@/state";
  import { count } from "@/text/words";
  import {
    Button,
    Empty,
    Fact,
    Facts,
    FailureNotice,
    Identifier,
    Loaded,
    Notice,
    Page,
    Section,
  } from "@/widgets";
  import Marks from "./Marks.svelte";

  const sitting = live("get_grading");
  const step = new Task();
  const begin = () => step.run(() => call("start_grading", {}));
  const next = () => step.run(() => call("next_scenario", {}));
  const stop = () => step.run(() => call("stop_grading", {}));
</script>

{#snippet start(label: string)}
  <Button variant="primary" icon={GraduationCap} busy={step.busy} onclick={begin}>
    {label}
  </Button>
{/snippet}

{#if sitting.value === null}
  <Empty
    icon={GraduationCap}
    title="Does your client get it right?"
    text="Give it one MCP URL, and take it through what can go wrong. Each scenario gets a verdict, with the requests, the rule and the fix. For a client on the command line, run: anteroom grade -- COMMAND"
  >
    {@render start("Start grading")}
    <FailureNotice failure={step.failure} />
  </Empty>
{:else}
  <Page>
    <Loaded from={sitting}>
      {#snippet children(sitting)}
        {@const current = sitting?.current}
        <FailureNotice failure={step.failure} />
        {#if current}
          <Section title="Scenario {current.number} of {current.total}: {current.name}">
            {#snippet actions()}
              <Button onclick={stop}>Stop</Button>
              <Button variant="primary" icon={ArrowRight} busy={step.busy} onclick={next}>
                {current.number < current.total ? "Next scenario" : "Finish"}
              </Button>
            {/snippet}
            <div class="card stack">
              <Facts>
                <Fact name="MCP URL"><Identifier text={current.mcp} what="MCP URL" /></Fact>
                <Fact name="What happens">{current.description}</Fact>
                <Fact name="So far">{count(current.progress.requests, "request")}</Fact>
              </Facts>
              <Notice tone={current.progress.finished ? "good" : "accent"} role="status">
                {current.instruction}
              </Notice>
            </div>
          </Section>
        {/if}
        {#if sitting?.grade.scenarios.length}
          <Marks grade={sitting.grade} newestFirst={!!current}>
            {#if !current}{@render start("Grade again")}{/if}
          </Marks>
        {/if}
      {/snippet}
    </Loaded>
  </Page>
{/if}

<style>
  .card {
    padding: var(--s3) var(--s4) var(--s4);
  }
</style>
