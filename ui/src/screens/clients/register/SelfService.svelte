<!-- @component What to do for the two kinds of client that no operator registers. -->
<script lang="ts">
  import type { DcrMode } from "@/api";
  import { FilePlus, ScanSearch } from "@/icons";
  import { href, useServer } from "@/state";
  import { Button, Code, Notice } from "@/widgets";
  import { SAMPLE_DOCUMENT } from "../../documents/sample";
  import RegistrationCommand from "./RegistrationCommand.svelte";

  const MODES: Record<DcrMode, string> = {
    open: "Registration is open: anyone who reaches the server can register.",
    review: "Registration is under review: a new client waits until you approve it.",
    token:
      "Registration needs an initial access token, which you can make on the next tab of this screen.",
    off: "Registration is off. Turn it on in Policy first.",
  };

  const { kind }: { kind: "cimd" | "dcr" } = $props();
  const server = useServer();
  const { cimd_enabled, dcr_mode } = $derived(server.status);
</script>

{#if kind === "cimd"}
  {#if !cimd_enabled}<Notice tone="warn">CIMD is off. Turn it on in Policy first.</Notice>{/if}
  <p>
    There is nothing to register. Publish a document like this one at an https URL, and have the
    client send that URL as its <code>client_id</code>.
  </p>
  <Code highlight text={SAMPLE_DOCUMENT} what="sample document" />
  <div class="row">
    <Button icon={FilePlus} href={href("documents/local", { new: "true" })}>
      Try one without publishing it
    </Button>
    <Button icon={ScanSearch} href={href("documents/inspector")}>Check a published one</Button>
  </div>
{:else}
  <Notice tone={dcr_mode === "off" ? "warn" : "neutral"}>{MODES[dcr_mode]}</Notice>
  <p>An MCP client registers by itself once it has the MCP URL:</p>
  <Code text={server.status.mcp} what="MCP URL" />
  <p>To register by hand:</p>
  <RegistrationCommand initialToken={dcr_mode === "token" ? "TOKEN" : undefined} />
{/if}
