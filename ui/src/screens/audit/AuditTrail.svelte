<!-- @component The latest entries about one subject. -->
<script lang="ts">
  import { ScrollText } from "@/icons";
  import { clock, href, live } from "@/state";
  import { relative } from "@/text/time";
  import { count } from "@/text/words";
  import { Disclosure, Empty, Loaded } from "@/widgets";
  import BeforeAfter from "./BeforeAfter.svelte";
  import { sentence } from "./sentences";

  const { subject }: { subject: string } = $props();
  const trail = live("list_audit", () => ({ query: { subject, limit: 20 } }));
</script>

<Loaded from={trail}>
  {#snippet children({ rows, total })}
    {#if total}
      <ul class="entries card divided">
        {#each rows as entry (entry.id)}
          <li>
            <Disclosure
              title="{sentence(entry.action)} ({entry.actor}, {relative(entry.at, clock.now)})"
            >
              <BeforeAfter {entry} />
            </Disclosure>
          </li>
        {/each}
      </ul>
      <p>
        <a class="link" href={href("audit", { subject })}>
          See {count(total, "entry", "entries")} in Audit
        </a>
      </p>
    {:else}
      <Empty icon={ScrollText} title="No changes" text="Whatever is done to it is recorded here." />
    {/if}
  {/snippet}
</Loaded>
