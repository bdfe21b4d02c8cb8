<script lang="ts">
  import { sideBySide, type Line } from "@/text/diff";
  import { visible } from "@/text/visible";
  import CodeLine from "./CodeLine.svelte";

  interface Props {
    before: string;
    after: string;
    titles?: [string, string];
    /** What is added may allow more, which is no good news. */
    risky?: boolean;
  }

  const { before, after, titles = ["Before", "After"], risky }: Props = $props();
</script>

{#snippet side(line: Line | undefined, change: "del" | "ins" | false)}
  <td class={[line ? change : "absent"]}>
    {#if line}
      <span class="gutter" aria-hidden="true">
        {change ? { del: "−", ins: "+" }[change] : line.number}
      </span>
      <svelte:element this={change || "span"} class="text">
        <CodeLine highlight text={line.text} />
      </svelte:element>
    {/if}
  </td>
{/snippet}

<div class="diff" data-tone={risky ? "warn" : "good"}>
  <table>
    <thead class="small muted">
      <tr><th>{titles[0]}</th><th>{titles[1]}</th></tr>
    </thead>
    <tbody class="mono">
      {#each sideBySide(visible(before), visible(after)) as pair, index (index)}
        <tr>
          {@render side(pair.before, pair.changed && "del")}
          {@render side(pair.after, pair.changed && "ins")}
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  .diff {
    overflow: hidden;
    border: var(--border);
    border-radius: var(--radius);
  }

  table {
    width: 100%;
    border-spacing: 0;
    table-layout: fixed;
  }

  th {
    padding: var(--s1) var(--s3);
    border-bottom: var(--border);
    background: var(--sunken);
    font-weight: var(--medium);
    text-align: left;
  }

  td {
    position: relative;
    padding: 1px var(--s2) 1px 30px;
    vertical-align: top;
  }

  :is(th, td):first-child {
    border-right: var(--border);
  }

  .gutter {
    position: absolute;
    left: 0;
    width: 22px;
    color: var(--muted);
    text-align: right;
    -webkit-user-select: none;
    user-select: none;
  }

  .text {
    text-decoration: none;
    word-break: break-all;
  }

  .del {
    background: var(--bad-soft);
  }

  .ins {
    background: var(--tone-soft);
  }

  .absent {
    background: var(--sunken);
  }
</style>
