<script lang="ts">
  import { Search } from "@/icons";

  let { label, value = $bindable() }: { label: string; value: string } = $props();

  function onkeydown(event: KeyboardEvent) {
    if (event.key === "Escape" && value) {
      event.preventDefault();
      value = "";
    } else if (event.key === "ArrowDown") {
      event.preventDefault();
      document.querySelector<HTMLElement>("main [role=grid]")?.focus();
    }
  }
</script>

<div class="search muted">
  <Search />
  <input
    class="input"
    type="search"
    aria-label={label}
    aria-keyshortcuts="/"
    placeholder={label}
    spellcheck="false"
    bind:value
    {onkeydown}
  />
  {#if !value}<kbd aria-hidden="true">/</kbd>{/if}
</div>

<style>
  .search {
    position: relative;
    display: flex;
    flex: 1 1 150px;
    align-items: center;
    max-width: 280px;

    > :global(svg) {
      position: absolute;
      left: var(--s2);
    }
  }

  input {
    padding-left: var(--control);
  }

  kbd {
    position: absolute;
    right: 6px;
  }
</style>
