<script lang="ts">
  import { GraduationCap } from "@/icons";
  import { Findings } from "@/oauth";
  import { href, live } from "@/state";
  import { count } from "@/text/words";
  import { Empty, Loaded, Section } from "@/widgets";

  const { id }: { id: string } = $props();
  const card = live("report_card", () => ({ client_id: id }));
</script>

<Loaded from={card}>
  {#snippet children({ requests, findings, not_seen })}
    {#if findings.length}
      <div class="stack loose">
        <Findings {findings} />
        {#if not_seen.length}
          <Section title="Not seen yet" hint="Its requests show nothing of these">
            <ul class="muted">
              {#each not_seen as habit (habit)}<li>{habit}</li>{/each}
            </ul>
          </Section>
        {/if}
        <p class="muted">
          From its last {count(requests, "request")}. To see how it copes when things go wrong,
          <a class="link" href={href("faults/grade")}>grade it</a>.
        </p>
      </div>
    {:else}
      <Empty
        icon={GraduationCap}
        title="Nothing to judge yet"
        text="Once this client signs in, its requests show here which rules it keeps."
      />
    {/if}
  {/snippet}
</Loaded>
