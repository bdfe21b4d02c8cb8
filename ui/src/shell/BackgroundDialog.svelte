<script lang="ts">
  import { host, type Background } from "@/api";
  import { Checkbox, Dialog } from "@/widgets";

  const { onclose }: { onclose: () => void } = $props();
  let chosen = $state<Background & { has_tray: boolean }>();
  void host.background?.read().then((read) => (chosen = read));

  const run = async () => chosen && host.background?.write(chosen);
</script>

<Dialog
  title="Tray and notifications"
  description="For a server that you keep running."
  submit={{ label: "Save", run, disabled: !chosen }}
  {onclose}
>
  {#if chosen}
    <div class="stack tight">
      <Checkbox disabled={!chosen.has_tray} bind:checked={chosen.stays_in_tray}>
        Stay in the tray when the window closes
      </Checkbox>
      <p class="muted small">
        {chosen.has_tray
          ? "The server goes on until you choose Quit in the tray."
          : "This desktop has no tray, so closing the window stops the server."}
      </p>
    </div>
    <div class="stack tight">
      <Checkbox bind:checked={chosen.notifies}>Notify me while the window is not in front</Checkbox>
      <p class="muted small">Of a refusal, a client that awaits approval, or a changed document.</p>
    </div>
  {/if}
</Dialog>
