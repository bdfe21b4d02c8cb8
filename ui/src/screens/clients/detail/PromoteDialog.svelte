<!-- @component Promotes a DCR client only if it still is what this dialog shows. -->
<script lang="ts">
  import { call, Failure, type ClientDetail } from "@/api";
  import { toast } from "@/state";
  import { visible } from "@/text/visible";
  import { Dialog, Fact, Facts } from "@/widgets";
  import DeclaredGranted from "./DeclaredGranted.svelte";

  const { client, onclose }: { client: ClientDetail; onclose: () => void } = $props();

  /** All but what changes by mere use. */
  const essence = (client: ClientDetail) =>
    JSON.stringify({ ...client, last_used_at: null, group_size: null });

  async function run() {
    const args = { client_id: client.client_id };
    // The server compares with the latest reading, which another tab or the CLI may have made.
    if (essence(await call("get_client", args)) !== essence(client)) {
      throw new Failure(
        "conflict",
        "The client has changed since this dialog opened. Cancel, and look at it again.",
      );
    }
    await call("promote_client", args);
    toast("Promoted the client.");
  }
</script>

<Dialog
  wide
  title="Promote to user-defined?"
  description="You vouch for this client: users no longer see it as unverified, and it can no longer change its own registration. It keeps its id, secret and grants. This cannot be undone."
  submit={{ label: "Promote", danger: true, run }}
  {onclose}
>
  <Facts>
    <Fact name="Name">{client.client_name ?? client.client_id}</Fact>
    <Fact name="Redirect URIs">
      {#each client.redirect_uris as uri, index (index)}<p class="mono">{visible(uri)}</p>{/each}
    </Fact>
    {#if client.jwks_uri}
      <Fact name="Keys"><p class="mono">{visible(client.jwks_uri)}</p></Fact>
    {/if}
  </Facts>
  <DeclaredGranted {client} />
</Dialog>
