<!--
@component
A modal dialog, open for as long as it is mounted. With `submit` it is a form, which stays open
with everything typed if the work fails.
-->
<script lang="ts">
  import { Dialog } from "bits-ui";
  import type { Snippet } from "svelte";
  import { X } from "@/icons";
  import { Task } from "@/state";
  import Button from "../controls/Button.svelte";
  import FailureNotice from "../feedback/FailureNotice.svelte";

  interface Submit {
    label: string;
    run: () => Promise<unknown>;
    danger?: boolean;
    disabled?: boolean;
    /** For a form that goes on to show its result. */
    keepOpen?: boolean;
  }

  interface Props {
    title: string;
    description?: string;
    wide?: boolean;
    submit?: Submit;
    /** The text of the closing button, when there is nothing to submit. */
    dismiss?: string;
    onclose: () => void;
    children?: Snippet;
    /** More buttons, at the start of the footer. */
    actions?: Snippet;
  }

  const {
    title,
    description,
    wide,
    submit,
    dismiss = "Done",
    onclose,
    children,
    actions,
  }: Props = $props();
  const task = new Task();
  let form = $state<HTMLFormElement>();

  async function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    if (!submit || submit.disabled) return;
    // Success may unmount this dialog, and its props with it.
    const [{ run, keepOpen }, close] = [submit, onclose];
    if ((await task.run(run)) && !keepOpen) close();
  }

  /** The first field, or else the one button that can do no harm. */
  function focusFirst(event?: Event) {
    event?.preventDefault();
    const field = ".body :is(.input:enabled, [data-autofocus])";
    form?.querySelector<HTMLElement>(`${field}, [data-dismiss]`)?.focus();
  }

  // A new title is a new step, whose predecessor took the focused element away.
  let step: string | undefined;
  $effect(() => {
    if (step !== undefined && step !== title) focusFirst();
    step = title;
  });
</script>

<Dialog.Root bind:open={() => true, onclose}>
  <Dialog.Portal>
    <Dialog.Overlay class="scrim" />
    <Dialog.Content
      preventScroll={false}
      interactOutsideBehavior="ignore"
      onOpenAutoFocus={focusFirst}
    >
      {#snippet child({ props })}
        <div {...props} class={["dialog floating", { wide }]}>
          <form bind:this={form} {onsubmit}>
            <div class="heading">
              <div class="stack tight grow">
                <Dialog.Title class="title">{title}</Dialog.Title>
                {#if description}
                  <Dialog.Description class="description muted">{description}</Dialog.Description>
                {/if}
              </div>
              <Button variant="ghost" small icon={X} label="Close" onclick={onclose} />
            </div>
            {#if children}<div class="body stack loose">{@render children()}</div>{/if}
            <div class="footer stack">
              <FailureNotice failure={task.failure} />
              <div class="row">
                {@render actions?.()}
                <span class="grow"></span>
                <Button data-dismiss onclick={onclose}>{submit ? "Cancel" : dismiss}</Button>
                {#if submit}
                  <Button
                    type="submit"
                    variant={submit.danger ? "danger" : "primary"}
                    disabled={submit.disabled}
                    busy={task.busy}
                  >
                    {submit.label}
                  </Button>
                {/if}
              </div>
            </div>
          </form>
        </div>
      {/snippet}
    </Dialog.Content>
  </Dialog.Portal>
</Dialog.Root>

<style>
  .dialog {
    position: fixed;
    inset: 8vh 0 auto;
    width: min(480px, 92vw);
    margin-inline: auto;
    overflow: hidden;
  }

  .wide {
    width: min(680px, 92vw);
  }

  form {
    display: flex;
    flex-direction: column;
    max-height: 86vh;
  }

  .heading {
    display: flex;
    gap: var(--s4);
    padding: var(--s4) var(--s4) var(--s4) 20px;
    overflow-wrap: anywhere;

    :global(.description) {
      white-space: pre-line;
    }

    :global(.title) {
      margin-bottom: 2px;
      font-size: var(--text-l);
      font-weight: var(--bold);
    }
  }

  .body {
    padding: 2px 20px 20px;
    overflow-y: auto;

    > :global(*) {
      flex: none;
    }
  }

  .footer {
    padding: var(--s3) 20px;
    border-top: var(--border);
    background: var(--sunken);
  }
</style>
