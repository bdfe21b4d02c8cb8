<script lang="ts">
  import { untrack } from "svelte";
  import { call, type Client, type SavedClient } from "@/api";
  import { toast } from "@/state";
  import { Dialog } from "@/widgets";
  import ClientFields from "./ClientFields.svelte";
  import Credentials from "./Credentials.svelte";
  import { draftOf, formFor } from "./form";

  const { client, onclose }: { client: Client; onclose: () => void } = $props();
  let form = $state(untrack(() => formFor(client)));
  /** A client that has just become confidential, with its first secret. */
  let saved = $state.raw<SavedClient>();

  async function run() {
    const result = await call("edit_client", { client_id: client.client_id, draft: draftOf(form) });
    toast("Saved the client.");
    if (result.client_secret) saved = result;
    else onclose();
  }
</script>

<Dialog
  wide
  title={saved ? "The client has a secret now" : "Edit the client"}
  submit={saved ? undefined : { label: "Save", run, keepOpen: true }}
  {onclose}
>
  {#if saved}<Credentials client={saved} />{:else}<ClientFields
      id={client.client_id}
      bind:form
    />{/if}
</Dialog>
