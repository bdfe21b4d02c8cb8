<script lang="ts">
  import type { ClientDetail } from "@/api";
  import { Eye, EyeOff } from "@/icons";
  import { live } from "@/state";
  import { Button, FailureNotice, Identifier, Time } from "@/widgets";

  const { client }: { client: ClientDetail } = $props();
  let wanted = $state(false);
  // Live, so that the secret on show is never the one from before a rotation.
  const shown = live("show_secret", () => (wanted ? { client_id: client.client_id } : null));
  const secret = $derived(shown.value?.client_secret);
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
      icon={wanted ? EyeOff : Eye}
      label={wanted ? "Hide the secret" : "Show the secret"}
      busy={wanted && !shown.settled}
      onclick={() => (wanted = !wanted)}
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
