<script lang="ts">
  import { Dialog, TextField } from "@/widgets";

  interface Props {
    connect: (url: string, vaultKey: string) => Promise<void>;
    onclose: () => void;
  }

  const { connect, onclose }: Props = $props();
  let url = $state("");
  let vaultKey = $state("");
</script>

<Dialog
  title="Connect to a team database"
  submit={{ label: "Connect", run: () => connect(url, vaultKey) }}
  {onclose}
>
  <TextField
    mono
    password
    required
    label="Database URL"
    placeholder="postgres://USER:PASSWORD@HOST/DATABASE"
    hint="Add ?sslmode=verify-full unless the network is your own."
    bind:value={url}
  />
  <TextField
    mono
    password
    required
    label="Vault key"
    hint="The nodes’ ANTEROOM_VAULT_KEY."
    bind:value={vaultKey}
  />
  <p class="muted">
    Both are kept in the system keychain. This machine’s server stops until you disconnect.
  </p>
</Dialog>
