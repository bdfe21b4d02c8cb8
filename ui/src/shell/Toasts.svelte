<script lang="ts">
  import { X } from "@/icons";
  import { VERDICTS } from "@/oauth";
  import { toasts } from "@/state/toasts.svelte";
  import { Button, Mark } from "@/widgets";
</script>

<div class="toasts stack" role="log" aria-label="Messages">
  {#each toasts.shown as { id, tone, text } (id)}
    <div class="toast floating row">
      <Mark {...VERDICTS[tone === "good" ? "passed" : "failed"]} />
      <p class="grow">{text}</p>
      <Button variant="ghost" small icon={X} label="Dismiss" onclick={() => toasts.dismiss(id)} />
    </div>
  {/each}
</div>

<style>
  .toasts {
    position: fixed;
    right: var(--s5);
    bottom: 44px;
    z-index: 20;
    width: 340px;

    :global(body:has(.action-bar)) & {
      bottom: 88px;
    }
  }

  .toast {
    padding: var(--s2) var(--s2) var(--s2) var(--s3);
    background: var(--raised);
  }
</style>
