<script lang="ts">
  import { call, type GatewayRow } from "@/api";
  import { Pencil, Stethoscope, Trash2 } from "@/icons";
  import { CheckList, ScopeList, Snippets } from "@/oauth";
  import { mcpSetups } from "@/oauth/setups";
  import { confirm, href, route } from "@/state";
  import { Button, Fact, Facts, Identifier, Pane, Section } from "@/widgets";

  const { gateway, onedit }: { gateway: GatewayRow; onedit: () => void } = $props();
  const { name, resource, url, scope, tools, checks } = $derived(gateway);
  const findings = $derived(checks.filter(({ explanation }) => explanation));

  function remove() {
    const args = { name };
    confirm({
      title: `Remove the gateway ${name}?`,
      consequence: `Clients that use ${resource} get 404 from now on. The server behind it is not touched.`,
      action: "Remove",
      run: () => call("remove_gateway", args),
      done: "Removed the gateway.",
    });
  }
</script>

<Pane title={name} onclose={() => route.set({ name: null })}>
  {#snippet actions()}
    <Button icon={Stethoscope} href={href("probe", { url: resource })}>Probe</Button>
    <Button icon={Pencil} onclick={onedit}>Edit</Button>
    <Button icon={Trash2} label="Remove" onclick={remove} />
  {/snippet}

  <Facts>
    <Fact name="MCP URL"><Identifier text={resource} what="MCP URL" /></Fact>
    <Fact name="Your server"><Identifier text={url} what="your server's URL" /></Fact>
    <Fact name="It is told">
      <code>X-Anteroom-Subject</code>, <code>-Client</code> and <code>-Scope</code>
    </Fact>
  </Facts>
  {#if findings.length}<CheckList checks={findings} />{/if}

  <Section title="Scopes needed">
    <ul class="entries card divided">
      <li class="row"><span class="grow">Every request</span><ScopeList scopes={scope} /></li>
      {#each Object.entries(tools) as [tool, scopes] (tool)}
        <li class="row"><code class="grow">{tool}</code><ScopeList {scopes} /></li>
      {/each}
    </ul>
  </Section>

  <Section title="Connect your client"><Snippets setups={mcpSetups(resource, name)} /></Section>
</Pane>
