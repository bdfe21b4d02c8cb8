<script lang="ts">
  import { call } from "@/api";
  import { toast } from "@/state";
  import { Dialog, TextField } from "@/widgets";

  const { onclose }: { onclose: () => void } = $props();
  let url = $state("");

  async function run() {
    await call("block_client", { client_id: url.trim() });
    toast("Blocked the client.");
  }
</script>

<Dialog
  title="Block a CIMD client"
  description="It is refused from now on, even if it has never been here, and any tokens that it has stop working."
  submit={{ label: "Block", danger: true, run }}
  {onclose}
>
  <TextField
    mono
    required
    label="Client id"
    placeholder="https://example.com/client.json"
    bind:value={url}
  />
</Dialog>
