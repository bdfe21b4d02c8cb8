<script lang="ts">
  import { call, type InitialToken } from "@/api";
  import { Plus, Ticket } from "@/icons";
  import { confirm, href, live, route, useServer, whole } from "@/state";
  import { Button, Empty, Table, Time, Toolbar } from "@/widgets";
  import NewTokenDialog from "./NewTokenDialog.svelte";

  const server = useServer();
  const rows = whole(live("list_initial_tokens"));

  function remove({ id, label }: InitialToken) {
    confirm({
      title: `Remove “${label}”?`,
      consequence: "No client can register with this token any more. Those that already did stay.",
      action: "Remove",
      run: () => call("remove_initial_token", { id }),
      done: "Removed the token.",
    });
  }
</script>

{#snippet label(token: InitialToken)}<span class="medium truncate">{token.label}</span>{/snippet}
{#snippet uses({ uses, max_uses }: InitialToken)}{uses}{max_uses === null
    ? ""
    : ` of ${max_uses}`}{/snippet}
{#snippet created(token: InitialToken)}<Time muted at={token.created_at} />{/snippet}
{#snippet expires(token: InitialToken)}<Time at={token.expires_at} />{/snippet}
{#snippet action(token: InitialToken)}<Button small onclick={() => remove(token)}>
    Remove
  </Button>{/snippet}

<Toolbar>
  <p class="muted">
    {#if server.status.dcr_mode === "token"}
      A client needs one of these to register.
    {:else}
      These matter once the
      <a class="link" href={href("policy", { search: "OAUTH_DCR_MODE" })}>registration mode</a> is “token”.
    {/if}
  </p>
  {#snippet actions()}
    <Button variant="primary" icon={Plus} onclick={() => route.set({ dialog: "new" })}>
      Make a token
    </Button>
  {/snippet}
</Toolbar>

<Table
  label="Initial access tokens"
  {rows}
  key={(token) => token.id}
  columns={[
    { label: "Label", cell: label },
    { label: "Uses", cell: uses, width: 100 },
    { label: "Created", cell: created, width: 90 },
    { label: "Expires", cell: expires, width: 90 },
    { label: "Actions", cell: action, width: 68, quiet: true },
  ]}
>
  {#snippet empty()}
    <Empty
      icon={Ticket}
      title="No initial access tokens"
      text="Make one and hand it to whoever should be able to register a client."
    />
  {/snippet}
</Table>

{#if route.params.dialog === "new"}<NewTokenDialog
    onclose={() => route.set({ dialog: null })}
  />{/if}
