<script lang="ts" generics="T">
  import type { HTMLSelectAttributes } from "svelte/elements";
  import { ChevronDown } from "@/icons";
  import type { Choice } from "../types";

  interface Props extends HTMLSelectAttributes {
    choices: Choice<T>[];
    value: T;
  }

  let { choices, value = $bindable(), ...rest }: Props = $props();
</script>

<div class="select muted">
  <select class="input truncate" bind:value {...rest}>
    {#each choices as choice (choice.value)}
      <option value={choice.value}>{choice.label}</option>
    {/each}
  </select>
  <ChevronDown />
</div>

<style>
  .select {
    position: relative;
    display: flex;
    align-items: center;
    min-width: 0;

    > :global(svg) {
      position: absolute;
      right: 6px;
      pointer-events: none;
    }
  }

  select {
    padding-right: 26px;
  }
</style>
