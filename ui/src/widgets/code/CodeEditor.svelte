<!-- @component A transparent text area over its own highlighted text, so editing stays native. -->
<script lang="ts">
  import type { HTMLTextareaAttributes } from "svelte/elements";
  import Highlighted from "./Highlighted.svelte";

  interface Props extends HTMLTextareaAttributes {
    label: string;
    value: string;
  }

  let { label, value = $bindable(), ...rest }: Props = $props();
</script>

<div class="editor">
  <pre aria-hidden="true">{#each value.split("\n") as text, index (index)}<span class="line"
        ><Highlighted {text} /></span
      >{/each}</pre>
  <textarea class="input mono" aria-label={label} spellcheck="false" bind:value {...rest}
  ></textarea>
</div>

<style>
  .editor {
    display: grid;
    flex-grow: 1;
    grid-template-columns: minmax(0, 1fr);
    min-height: 200px;
    border-radius: var(--radius);
    background: var(--sunken);
  }

  pre,
  textarea {
    grid-area: 1 / 1;
    padding: var(--s3) var(--s3) var(--s3) 38px;
    line-height: 19px;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }

  pre {
    border: 1px solid transparent;
    counter-reset: line;
  }

  .line {
    display: block;
    min-height: 19px;
    counter-increment: line;

    &::before {
      content: counter(line);
      float: left;
      width: 26px;
      margin-left: -36px;
      color: var(--muted);
      text-align: right;
      white-space: nowrap;
    }
  }

  textarea {
    overflow: hidden;
    background: none;
    -webkit-text-fill-color: transparent;
    resize: none;

    &::placeholder {
      -webkit-text-fill-color: currentColor;
    }
  }
</style>
