<script lang="ts">
  import { DropdownMenu } from "bits-ui";
  import { Ellipsis, type Icon } from "@/icons";
  import type { MenuItem } from "../types";
  import Button from "./Button.svelte";

  interface Props {
    label: string;
    items: MenuItem[];
    /** With an icon the button shows its label too. */
    icon?: Icon;
  }

  const { label, items, icon }: Props = $props();
</script>

<DropdownMenu.Root>
  <DropdownMenu.Trigger>
    {#snippet child({ props })}
      {#if icon}
        <Button {...props} {icon}>{label}</Button>
      {:else}
        <Button {...props} icon={Ellipsis} {label} />
      {/if}
    {/snippet}
  </DropdownMenu.Trigger>
  <DropdownMenu.Portal>
    <DropdownMenu.Content class="floating menu" align="end" sideOffset={4} preventScroll={false}>
      {#each items as item (item.label)}
        <DropdownMenu.Item
          class={["option", { toned: item.danger }]}
          data-tone="bad"
          onSelect={item.run}
        >
          <item.icon />{item.label}
        </DropdownMenu.Item>
      {/each}
    </DropdownMenu.Content>
  </DropdownMenu.Portal>
</DropdownMenu.Root>

<style>
  :global(.menu) {
    min-width: 180px;
    padding: var(--s1);
  }
</style>
