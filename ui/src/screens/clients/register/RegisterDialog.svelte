<!-- @component From the choice of a mechanism to a configuration to copy. -->
<script lang="ts">
  import { call, type ClientKind, type SavedClient } from "@/api";
  import { ArrowLeft } from "@/icons";
  import { KINDS } from "@/oauth";
  import { route } from "@/state";
  import { Button, Dialog } from "@/widgets";
  import ClientFields from "./ClientFields.svelte";
  import Credentials from "./Credentials.svelte";
  import { draftOf, formFor } from "./form";
  import Mechanisms from "./Mechanisms.svelte";
  import SelfService from "./SelfService.svelte";

  const { onclose }: { onclose: () => void } = $props();
  let kind = $state<ClientKind>();
  let form = $state(formFor());
  let saved = $state.raw<SavedClient>();

  async function run() {
    saved = await call("add_client", { draft: draftOf(form) });
    route.set({ id: saved.client_id });
  }

  const step = $derived.by(() => {
    if (saved)
      return {
        title: `${saved.client_name} is registered`,
        description: "Give the client this configuration.",
      };
    if (!kind)
      return {
        title: "Register a client",
        description: "Which of these describes it?",
        dismiss: "Cancel",
      };
    const submit = kind === "user-defined" ? { label: "Register", run, keepOpen: true } : undefined;
    return { title: KINDS[kind].name, submit };
  });
</script>

<Dialog wide {...step} {onclose}>
  {#if saved}
    <Credentials client={saved} />
  {:else if !kind}
    <Mechanisms onchoose={(chosen) => (kind = chosen)} />
  {:else if kind === "user-defined"}
    <ClientFields bind:form />
  {:else}
    <SelfService {kind} />
  {/if}
  {#snippet actions()}
    {#if kind && !saved}
      <Button variant="ghost" icon={ArrowLeft} onclick={() => (kind = undefined)}>Back</Button>
    {/if}
  {/snippet}
</Dialog>
