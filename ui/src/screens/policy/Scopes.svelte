<script lang="ts">
  import type { ScopeRow } from "@/api";
  import { Pencil, Plus, Tags, Trash2 } from "@/icons";
  import { KindBadge, TIERS } from "@/oauth";
  import { live, route, whole } from "@/state";
  import { Badge, Button, Empty, Table, Toolbar } from "@/widgets";
  import PolicyDialog from "./PolicyDialog.svelte";
  import ScopeDialog from "./ScopeDialog.svelte";

  const rows = whole(live("list_scopes"));
  let editing = $state.raw<ScopeRow>();
  let removing = $state<string>();
</script>

{#snippet name(scope: ScopeRow)}<code class="truncate" title={scope.name}>
    {scope.name}
  </code>{/snippet}
{#snippet tier(scope: ScopeRow)}<Badge {...TIERS[scope.tier]} />{/snippet}
{#snippet description(scope: ScopeRow)}
  <span class="muted truncate" title={scope.description}>{scope.description}</span>
{/snippet}
{#snippet open(scope: ScopeRow)}
  {#each scope.open_to as kind (kind)}<KindBadge {kind} />{:else}<span class="muted">
      neither
    </span>{/each}
{/snippet}
{#snippet buttons(scope: ScopeRow)}
  {#if scope.tier !== "identity"}
    <Button
      small
      variant="ghost"
      icon={Pencil}
      label="Edit {scope.name}"
      onclick={() => (editing = scope)}
    />
    <Button
      small
      variant="ghost"
      icon={Trash2}
      label="Remove {scope.name}"
      onclick={() => (removing = scope.name)}
    />
  {/if}
{/snippet}

<Toolbar>
  <p class="muted">Only a scope that an operator has named can be granted.</p>
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "new" })}>
      Add a scope
    </Button>
  {/snippet}
</Toolbar>

<Table
  label="Scopes"
  {rows}
  key={(scope) => scope.name}
  columns={[
    { label: "Scope", cell: name, width: 150 },
    { label: "Tier", cell: tier, width: 96 },
    { label: "Consent page says", cell: description },
    { label: "Open to strangers", cell: open, width: 130 },
    { label: "Actions", cell: buttons, width: 56, quiet: true },
  ]}
>
  {#snippet empty()}<Empty
      icon={Tags}
      title="No scopes"
      text="Add the scopes that your MCP server asks for."
    />{/snippet}
</Table>

{#if editing}
  <ScopeDialog scope={editing} onclose={() => (editing = undefined)} />
{:else if removing}
  <PolicyDialog
    danger
    title="Remove {removing}?"
    description="It leaves the catalogue. A setting or a client that names it can still be granted it."
    action="Remove"
    changes={[{ change: "remove_scope", name: removing }]}
    onclose={() => (removing = undefined)}
  />
{:else if route.params.dialog === "new"}
  <ScopeDialog onclose={() => route.set({ dialog: null })} />
{/if}
