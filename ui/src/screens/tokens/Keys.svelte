<script lang="ts">
  import { call, type SigningKey } from "@/api";
  import { CircleCheck, KeyRound, RotateCw } from "@/icons";
  import { routeUrl } from "@/oauth";
  import { confirm, live, route, useServer, whole } from "@/state";
  import { pretty } from "@/text/json";
  import {
    Badge,
    Button,
    Code,
    Empty,
    Identifier,
    Pane,
    Split,
    Table,
    Time,
    Toolbar,
  } from "@/widgets";

  const server = useServer();
  const keys = live("list_keys");
  const rows = whole(keys);
  const open = $derived(keys.value?.find(({ kid }) => kid === route.params.kid));

  function rotate() {
    confirm({
      title: "Rotate the signing keys?",
      consequence:
        "New keys sign from now on, and the present ones never sign again. They stay published until their last token expires. A server that caches keys has to fetch them anew.",
      action: "Rotate",
      run: () => call("rotate_keys", {}),
      done: "Rotated the keys.",
    });
  }
</script>

{#snippet id(key: SigningKey)}<code class="truncate">{key.kid}</code>{/snippet}
{#snippet algorithm(key: SigningKey)}<code>{key.alg}</code>{/snippet}
{#snippet use(key: SigningKey)}
  {#if key.published_until}
    <span class="muted">Retired, goes <Time at={key.published_until} /></span>
  {:else}
    <Badge tone="good" icon={CircleCheck} label="Current" />
  {/if}
{/snippet}
{#snippet created(key: SigningKey)}<Time muted at={key.created_at} />{/snippet}

<Toolbar>
  <span class="muted">Published at</span>
  <Identifier text={routeUrl(server.status, "/jwks")} what="key set URL" />
  {#snippet actions()}<Button icon={RotateCw} onclick={rotate}>Rotate the keys</Button>{/snippet}
</Toolbar>

<Split>
  <Table
    label="Signing keys"
    {rows}
    current={open?.kid}
    key={(key) => key.kid}
    columns={[
      { label: "Key id", cell: id },
      { label: "Algorithm", cell: algorithm, width: 72 },
      { label: "State", cell: use, width: 150, from: 400 },
      { label: "Created", cell: created, width: 72, from: 600 },
    ]}
    onopen={({ kid }) => route.set({ kid })}
  >
    {#snippet empty()}<Empty
        icon={KeyRound}
        title="No keys"
        text="Rotate the keys to make new ones."
      />{/snippet}
  </Table>
  {#if open}
    <Pane title="{open.alg} public key" onclose={() => route.set({ kid: null })}>
      <Code highlight text={pretty(open.jwk)} what="public key" />
    </Pane>
  {/if}
</Split>
