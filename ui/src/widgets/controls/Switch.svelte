<script lang="ts">
  import { Switch } from "bits-ui";

  let { checked = $bindable(), ...rest }: Switch.RootProps & { checked: boolean } = $props();
</script>

<Switch.Root bind:checked {...rest}>
  {#snippet child({ props })}
    <button {...props}><span></span></button>
  {/snippet}
</Switch.Root>

<style>
  button {
    flex: none;
    width: 32px;
    padding: 2px;
    border-radius: 9px;
    background: color-mix(in srgb, var(--muted) 55%, transparent);

    &[aria-checked="true"] {
      background: var(--accent-solid);
    }

    &:disabled {
      opacity: 0.5;
    }
  }

  span {
    display: block;
    width: 14px;
    height: 14px;
    border-radius: 50%;
    background: var(--on-solid);
    transition: translate 0.1s;

    [aria-checked="true"] > & {
      translate: 14px;
    }
  }
</style>
