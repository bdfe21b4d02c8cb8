<script lang="ts">
  import { call, type FaultDescription, type FaultGroup } from "@/api";
  import { SearchX, ZapOff } from "@/icons";
  import { attempt, live } from "@/state";
  import { includes } from "@/text/words";
  import { Button, Empty, FailureNotice, Loaded, Page, Search, Section, Toolbar } from "@/widgets";
  import FaultRow from "./FaultRow.svelte";
  import LimitsDialog from "./LimitsDialog.svelte";

  const GROUPS: [FaultGroup, string, string][] = [
    ["discovery", "Discovery", "What a client reads before it signs in"],
    ["callback", "The callback", "What the browser brings back"],
    ["token", "The token endpoint", "Codes, refreshes and outages"],
    ["mcp_server", "The MCP server", "Its challenges"],
    ["resource_server", "For your own MCP server", "What it needs in order to check a token"],
  ];

  const catalogue = live("describe_faults");
  const active = live("list_faults");
  let search = $state("");
  let limiting = $state.raw<FaultDescription>();

  const matches = ({ name, effect }: FaultDescription) => includes(`${name} ${effect}`, search);
  const clear = () => attempt(() => call("clear_faults", { name: null }), "Cleared every fault.");
</script>

<Toolbar>
  <Search label="Search faults" bind:value={search} />
  <p class="muted">Break things on purpose. A fault ends when it is cleared or used up.</p>
  {#snippet actions()}
    <Button icon={ZapOff} disabled={!active.value?.length} onclick={clear}>Clear all</Button>
  {/snippet}
</Toolbar>

<Page>
  <Loaded from={catalogue}>
    {#snippet children(faults)}
      <FailureNotice failure={active.failure} />
      {#if faults.some(matches)}
        {#each GROUPS as [group, title, hint] (group)}
          {@const found = faults.filter((fault) => fault.group === group && matches(fault))}
          {#if found.length}
            <Section {title} {hint}>
              <ul class="card divided">
                {#each found as fault (fault.name)}
                  <FaultRow
                    {fault}
                    active={active.value?.filter(({ name }) => name === fault.name) ?? []}
                    onlimit={() => (limiting = fault)}
                  />
                {/each}
              </ul>
            </Section>
          {/if}
        {/each}
      {:else}
        <Empty icon={SearchX} title="No fault matches" text="Search looks at names and effects." />
      {/if}
    {/snippet}
  </Loaded>
</Page>

{#if limiting}<LimitsDialog fault={limiting} onclose={() => (limiting = undefined)} />{/if}

<style>
  ul {
    overflow: hidden;
  }
</style>
