<script lang="ts">
  import type { Snapshot } from "@/api";
  import { acceptance, Headers } from "@/oauth";
  import { Badge, Fact, Facts, Identifier, Time } from "@/widgets";

  const { snapshot }: { snapshot: Snapshot } = $props();
</script>

<Facts>
  <Fact name="Verdict"><span class="row"><Badge {...acceptance(snapshot.accepted)} /></span></Fact>
  <Fact name="Address">
    {#if snapshot.address}<code>{snapshot.address}</code>{:else}None: a local document{/if}
  </Fact>
  <Fact name="First seen"><Time at={snapshot.first_seen} /></Fact>
  <Fact name="Last seen"><Time at={snapshot.last_seen} /></Fact>
  <Fact name="SHA-256"><Identifier text={snapshot.sha256} what="hash" /></Fact>
  {#if snapshot.headers.length}<Fact name="Headers">
      <Headers headers={snapshot.headers} />
    </Fact>{/if}
</Facts>
