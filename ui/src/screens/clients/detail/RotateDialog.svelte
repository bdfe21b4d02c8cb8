<script lang="ts">
  import { call, type SavedClient } from "@/api";
  import { Dialog, Field, Select } from "@/widgets";
  import Credentials from "../register/Credentials.svelte";

  const OVERLAPS = [
    { value: null, label: "At once" },
    { value: "15m", label: "In 15 minutes" },
    { value: "1h", label: "In an hour" },
    { value: "1d", label: "In a day" },
    { value: "7d", label: "In a week" },
  ];

  const { id, onclose }: { id: string; onclose: () => void } = $props();
  let overlap = $state<string | null>(null);
  let rotated = $state.raw<SavedClient>();

  async function run() {
    rotated = await call("rotate_secret", { client_id: id, overlap });
  }
</script>

<Dialog
  wide={!!rotated}
  title={rotated ? "The new secret" : "Rotate the secret?"}
  description={rotated
    ? undefined
    : "Once the present secret stops working, the client is refused until it has the new one."}
  submit={rotated ? undefined : { label: "Rotate", danger: true, run, keepOpen: true }}
  {onclose}
>
  {#if rotated}
    <Credentials client={rotated} />
  {:else}
    <Field label="The present secret stops working">
      {#snippet children(control)}<Select
          {...control}
          choices={OVERLAPS}
          bind:value={overlap}
        />{/snippet}
    </Field>
  {/if}
</Dialog>
