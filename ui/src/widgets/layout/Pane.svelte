<!-- @component The detail of the open row, beside its table. Escape closes it. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { X } from "@/icons";
  import Button from "../controls/Button.svelte";

  interface Props {
    title: string;
    onclose: () => void;
    leading?: Snippet;
    badges?: Snippet;
    actions?: Snippet;
    children: Snippet;
  }

  const { title, onclose, leading, badges, actions, children }: Props = $props();

  function close() {
    document.querySelector<HTMLElement>("main [role=grid]")?.focus();
    onclose();
  }

  function onkeydown(event: KeyboardEvent) {
    const elsewhere = "[role=dialog], [role=menu], textarea, input:not([type=search])";
    const taken = event.defaultPrevented || (event.target as Element).closest(elsewhere);
    if (event.key === "Escape" && !taken) close();
  }
</script>

<svelte:window {onkeydown} />

<section class="pane" aria-label="Details">
  <header>
    {@render leading?.()}
    <div class="name grow">
      <h2 class="truncate" {title}><bdi>{title}</bdi></h2>
      {#if badges}<div class="badges row wrap small muted">{@render badges()}</div>{/if}
    </div>
    {@render actions?.()}
    <Button variant="ghost" icon={X} label="Close details" onclick={close} />
  </header>
  <div class="body stack">{@render children()}</div>
</section>

<style>
  .pane {
    display: flex;
    flex-direction: column;
    min-width: 0;
    min-height: 0;
    border-left: var(--border);
  }

  header {
    display: flex;
    align-items: flex-start;
    gap: var(--s2);
    padding: var(--s3) var(--s3) var(--s3) 20px;
    border-bottom: var(--border);
  }

  h2 {
    font-size: var(--text-l);
    line-height: var(--control);
  }

  .badges {
    gap: 6px;
  }

  .body {
    position: relative;
    flex: 1;
    gap: 20px;
    padding: var(--s4) 20px var(--s5);
    overflow-y: auto;
    container-type: inline-size;

    > :global(*) {
      flex: none;
    }
  }
</style>
