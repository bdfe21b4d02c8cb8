<script lang="ts">
  import type { TokenKind } from "@/api";
  import { ScanSearch, Stamp } from "@/icons";
  import { CheckList } from "@/oauth";
  import { live, route } from "@/state";
  import { pretty } from "@/text/json";
  import {
    Button,
    Code,
    CopyButton,
    Empty,
    Loaded,
    Notice,
    Section,
    TextField,
    Workbench,
  } from "@/widgets";
  import MintDialog from "./MintDialog.svelte";
  import Times from "./Times.svelte";

  const NAMES: Record<TokenKind, string> = {
    access_token: "access token",
    id_token: "ID token",
    refresh_token: "refresh token",
    unknown: "token",
  };

  let pasted = $state("");
  const token = $derived(pasted.trim().replace(/^Bearer\s+/i, ""));
  const report = live("inspect_token", () => (token ? { token } : null));
</script>

<Workbench>
  <div class="stack">
    <TextField
      mono
      rows={9}
      label="Token"
      placeholder="Paste an access, ID or refresh token"
      bind:value={pasted}
    />
    <div class="row">
      <Button icon={Stamp} onclick={() => route.set({ dialog: "mint" })}>Mint a test token</Button>
      <span class="grow"></span>
      {#if token}<CopyButton text={token} what="token" />{/if}
    </div>
  </div>
  {#if report.value?.header}
    <Section title="Header">
      <Code highlight text={pretty(report.value.header)} what="header" />
    </Section>
  {:else if report.value?.kind === "access_token"}
    <p class="muted">
      This token is opaque. A resource server learns its claims only by introspection.
    </p>
  {/if}

  {#snippet result()}
    {#if token}
      <Loaded from={report}>
        {#snippet children({ kind, valid, checks, claims })}
          <Notice tone={valid ? "good" : "bad"} role="status">
            <strong>
              {valid
                ? `This ${NAMES[kind]} is valid.`
                : `This server would not take this ${NAMES[kind]}.`}
            </strong>
          </Notice>
          <CheckList {checks} />
          {#if claims}
            <Times {claims} />
            <Section title="Claims"><Code highlight text={pretty(claims)} what="claims" /></Section>
          {/if}
        {/snippet}
      </Loaded>
    {:else}
      <Empty
        icon={ScanSearch}
        title="What is in a token?"
        text="Paste one, or mint one, to see its claims and why it is or is not valid. It stays on this machine."
      />
    {/if}
  {/snippet}
</Workbench>

{#if route.params.dialog === "mint"}
  <MintDialog
    onminted={(minted) => (pasted = minted)}
    onclose={() => route.set({ dialog: null })}
  />
{/if}
