<script lang="ts">
  import { Lock, LockOpen } from "@/icons";
  import { Snippets } from "@/oauth";
  import { href, live, useServer } from "@/state";
  import { Button, Empty, Fact, Facts, Identifier, Loaded, Page, Section } from "@/widgets";
  import PolicyDialog from "../policy/PolicyDialog.svelte";

  const SETTINGS = href("policy", { group: "https" });

  const server = useServer();
  const settings = live("list_settings");
  const certificate = $derived(
    settings.value?.find(({ name }) => name === "ANTEROOM_TLS_CERT")?.value,
  );
  const authority = $derived(server.status.local_authority);
  let turning = $state<"on" | "off">();
</script>

<Loaded from={settings} padded>
  {#if authority}
    <Page>
      <Section title="This server speaks https" hint="Its CA can sign only for local names">
        {#snippet actions()}
          <Button icon={LockOpen} onclick={() => (turning = "off")}>Turn https off</Button>
        {/snippet}
        <div class="card">
          <Facts>
            <Fact name="Issuer">
              <Identifier text={server.status.issuer} what="https issuer" />
            </Fact>
            <Fact name="Authority">{authority.name}</Fact>
            <Fact name="Certificate">
              <Identifier text={authority.file} what="certificate's path" />
            </Fact>
          </Facts>
        </div>
      </Section>
      <Section title="Trust the CA" hint="Anteroom never touches a trust store">
        <div class="card">
          <Snippets
            setups={authority.trust.map(({ program, command }) => ({
              name: program,
              note: "Run this, and then restart your client.",
              text: command,
            }))}
          />
        </div>
      </Section>
    </Page>
  {:else if certificate}
    <Empty
      icon={Lock}
      tone="good"
      title="This server speaks https"
      text="It presents your own certificate, {certificate}."
    >
      <Button href={SETTINGS}>Open the settings</Button>
    </Empty>
  {:else}
    <Empty
      icon={LockOpen}
      title="This server speaks plain http"
      text="That is enough for most clients on this machine. For one that insists on https, Anteroom makes a CA for local names, and shows you how to trust it."
    >
      <Button variant="primary" icon={Lock} onclick={() => (turning = "on")}>Turn https on</Button>
      <Button href={SETTINGS}>Use your own certificate</Button>
    </Empty>
  {/if}
</Loaded>

{#if turning}
  <PolicyDialog
    title="Turn https {turning}?"
    action="Turn {turning}"
    changes={[{ change: "set", name: "ANTEROOM_TLS", value: String(turning === "on") }]}
    onclose={() => (turning = undefined)}
  />
{/if}

<style>
  .card {
    padding: var(--s3) var(--s4) var(--s4);
  }
</style>
