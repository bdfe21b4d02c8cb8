<script lang="ts">
  import { call, type ClientDetail, type SavedClient } from "@/api";
  import { Eye, EyeOff } from "@/icons";
  import { Task } from "@/state";
  import { Button, FailureNotice, Identifier, Time } from "@/widgets";

  const { client }: { client: ClientDetail } = $props();
  const shown = new Task<SavedClient>();
  const secret = $derived(shown.value?.client_secret);

  // The client changed, so the secret on show may be the one before a rotation.
  $effect(() => {
    void client;
    shown.value = undefined;
  });

  function toggle() {
    if (secret) shown.value = undefined;
    else void shown.run(() => call("show_secret", { client_id: client.client_id }));
  }
</script>

{#if client.secret === "hashed"}
  <span class="muted">Only its hash is kept. Rotate it to get a new one.</span>
{:else}
  <div class="secret row">
    {#if secret}
      <Identifier text={secret} what="secret" />
    {:else}
      <code class="muted" aria-hidden="true">••••••••••••••••</code>
    {/if}
    <Button
      small
      variant="ghost"
      icon={secret ? EyeOff : Eye}
      label={secret ? "Hide the secret" : "Show the secret"}
      busy={shown.busy}
      onclick={toggle}
    />
  </div>
  <FailureNotice failure={shown.failure} />
{/if}
{#if client.previous_secret_expires_at}
  <p class="small muted">The one before expires <Time at={client.previous_secret_expires_at} />.</p>
{/if}

<style>
  .secret {
    gap: 2px;
    height: 20px;
  }
</style>
