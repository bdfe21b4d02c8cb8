<script lang="ts">
  import type { HTMLButtonAttributes } from "svelte/elements";
  import { LoaderCircle, type Icon } from "@/icons";

  interface Props extends HTMLButtonAttributes {
    variant?: "plain" | "primary" | "danger" | "ghost";
    small?: boolean;
    icon?: Icon;
    /** The name of a button that shows only its icon. */
    label?: string;
    busy?: boolean;
    /** Makes it a link to another place in the console. */
    href?: string;
  }

  const { variant = "plain", small, icon, label, busy, href, children, ...rest }: Props = $props();
  const Glyph = $derived(busy ? LoaderCircle : icon);
  const classes = $derived(["button", variant, { compact: small, busy, square: !children }]);
</script>

{#snippet content()}
  {#if Glyph}<Glyph />{/if}
  {@render children?.()}
{/snippet}

{#if href}
  <a class={classes} {href} aria-label={label} title={label}>{@render content()}</a>
{:else}
  <button class={classes} type="button" aria-label={label} aria-busy={busy} title={label} {...rest}>
    {@render content()}
  </button>
{/if}

<style>
  .button {
    display: inline-flex;
    flex: none;
    align-items: center;
    justify-content: center;
    gap: 6px;
    height: var(--control);
    padding: 0 10px;
    border: 1px solid transparent;
    border-radius: var(--radius);
    font-weight: var(--medium);
    white-space: nowrap;
    cursor: default;

    &:disabled {
      opacity: 0.5;
    }

    &:hover:not(:disabled) {
      background-image: linear-gradient(var(--hover) 0 0);
    }

    &:active:not(:disabled) {
      background-image: linear-gradient(var(--pressed) 0 0);
    }
  }

  .compact {
    --control: 24px;
    padding: 0 var(--s2);
    font-size: var(--text-s);

    :global(svg) {
      width: 13px;
    }
  }

  .square {
    width: var(--control);
    padding: 0;
  }

  .plain {
    border-color: var(--line-strong);
    background-color: var(--raised);
    color: var(--text);
    box-shadow: var(--shadow-s);
  }

  .primary {
    background-color: var(--accent-solid);
    color: var(--on-solid);
  }

  .danger {
    background-color: var(--bad-solid);
    color: var(--on-solid);
  }

  .ghost {
    color: var(--muted);

    &:hover {
      color: var(--text);
    }
  }

  .busy :global(svg) {
    animation: spin 0.8s linear infinite;
  }

  @keyframes spin {
    to {
      rotate: 1turn;
    }
  }
</style>
