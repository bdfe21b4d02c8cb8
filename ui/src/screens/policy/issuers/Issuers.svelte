<script lang="ts">
  import { call, type TrustedIssuer } from "@/api";
  import { Pencil, Plus, Stamp, Trash2 } from "@/icons";
  import { confirm, live, route, whole } from "@/state";
  import { Badge, Button, Empty, Table, Toolbar, TwoLines } from "@/widgets";
  import IssuerDialog from "./IssuerDialog.svelte";
  import { PURPOSES } from "./purposes";

  const rows = whole(live("list_issuers"));
  let editing = $state.raw<TrustedIssuer>();

  function remove({ issuer, purpose }: TrustedIssuer) {
    confirm({
      title: `Stop trusting ${issuer}?`,
      consequence:
        purpose === "statement"
          ? "The clients that it vouched for are no longer verified."
          : "The tokens that were got with its JWTs stop working at once.",
      action: "Remove",
      run: () => call("remove_issuer", { issuer, purpose }),
      done: "Removed the issuer.",
    });
  }
</script>

{#snippet name({ issuer, jwks }: TrustedIssuer)}
  <TwoLines mono title={issuer} detail={jwks === null ? "Keys by discovery" : "Keys given"} />
{/snippet}
{#snippet purpose(entry: TrustedIssuer)}<Badge label={PURPOSES[entry.purpose].label} />{/snippet}
{#snippet rules({ purpose, subjects, resources, scope }: TrustedIssuer)}
  {#if purpose !== "statement"}
    <TwoLines
      mono
      title={subjects.join(", ") || "any subject"}
      detail="{scope || 'the client’s scopes'} at {resources.join(', ') || 'any resource'}"
    />
  {/if}
{/snippet}
{#snippet buttons(entry: TrustedIssuer)}
  <Button
    small
    variant="ghost"
    icon={Pencil}
    label="Edit {entry.issuer}"
    onclick={() => (editing = entry)}
  />
  <Button
    small
    variant="ghost"
    icon={Trash2}
    label="Remove {entry.issuer}"
    onclick={() => remove(entry)}
  />
{/snippet}

<Toolbar>
  <p class="muted">Nothing is fetched for, or believed of, any other issuer.</p>
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "new" })}>
      Trust an issuer
    </Button>
  {/snippet}
</Toolbar>

<Table
  tall
  label="Trusted issuers"
  {rows}
  key={(entry) => `${entry.purpose} ${entry.issuer}`}
  columns={[
    { label: "Issuer", cell: name },
    { label: "Trusted for", cell: purpose, width: 140 },
    { label: "May speak for", cell: rules },
    { label: "Actions", cell: buttons, width: 56, quiet: true },
  ]}
>
  {#snippet empty()}
    <Empty
      icon={Stamp}
      title="No trusted issuers"
      text="Trust a platform to identify its workloads, a company’s identity provider to sign its users in, or a publisher to vouch for its clients."
    />
  {/snippet}
</Table>

{#if editing}
  <IssuerDialog entry={editing} onclose={() => (editing = undefined)} />
{:else if route.params.dialog === "new"}
  <IssuerDialog onclose={() => route.set({ dialog: null })} />
{/if}
